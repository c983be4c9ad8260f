import math
from dataclasses import replace

import pytest

from heartlock.datasets import tachyarrhythmias
from heartlock.datasets.aami import Beats
from heartlock.datasets.annotations import Annotations
from heartlock.datasets.tachyarrhythmias import Marks
from heartlock.evaluation import episodes, tachyarrhythmia
from heartlock.evaluation.episodes import EpisodeScore
from heartlock.evaluation.observation import Onset
from heartlock.evaluation.runs import Run
from heartlock.link.messages import EpisodeKind
from host.evaluation.observations import observed

VF, RUN = EpisodeKind.VF, EpisodeKind.VENTRICULAR_RUN


def annotated(rhythms, beats=(), flutter=()):
    """`rhythms` gives the name that starts at each time."""
    spans = zip(rhythms, [*list(rhythms)[1:], math.inf], strict=False)
    named = list(zip(rhythms.values(), spans, strict=True))
    return Annotations(250, Beats(beats, "N" * len(beats)), [], list(flutter), named)


def score(rhythms, *reported):
    marks = tachyarrhythmias.marks_of(annotated(rhythms), 120)
    return tachyarrhythmia.score(marks, observed(*reported))


@pytest.mark.parametrize(
    ("rhythms", "stretches", "seconds"),
    [
        ({10: "VT", 19.9: "N"}, 0, 0),
        ({10: "VT", 20: "N"}, 1, 10),
        ({10: "VT", 13: "VFL", 16: "VF", 19: "VFIB", 22: "ASYS"}, 1, 12),
        ({10: "VF", 18: "NOISE", 19: "VF", 27: "N"}, 0, 0),
        ({10: "SVTA", 40: "HGEA", 100: "VF"}, 1, 20),
    ],
)
def test_a_stretch_is_ten_unbroken_seconds(rhythms, stretches, seconds):
    result = score(rhythms)
    assert (result.stretches, result.stretch_seconds) == (stretches, seconds)


@pytest.mark.parametrize(("kind", "found"), [(VF, 1), (RUN, 1), (EpisodeKind.TACHYCARDIA, 0)])
def test_only_a_ventricular_episode_finds_a_stretch(kind, found):
    result = score({10: "VT", 30: "N", 50: "VF", 70: "N"}, (kind, 25, 40))
    assert (result.found_share, result.covered_share) == (found / 2, found * 5 / 40)


def test_time_under_both_kinds_counts_once_and_only_vf_covers_fibrillation():
    result = score({10: "VF", 30: "N", 50: "VFL", 55: "N"}, (RUN, 10, 25), (VF, 20, 30))
    assert (result.covered_share, result.fibrillation_share) == (1, 10 / 25)


def test_vf_is_false_only_in_calm_time():
    rhythms = {20: "VT", 40: "NOISE", 60: "ASYS"}
    result = score(rhythms, (VF, 18, 66), (RUN, 80, 100))
    assert (result.false_vf_seconds, result.calm_seconds) == (2 + 6, 20 + 60)


def test_the_delay_runs_to_the_first_onset_of_an_episode_in_the_stretch():
    rhythms = {10: "VT", 30: "N", 40: "VF", 60: "N", 70: "VF", 90: "N", 100: "VT"}
    result = score(
        rhythms,
        (RUN, 2, 4, 3),
        (RUN, 11, 30, 14),
        (VF, 12, 30, 19),
        (VF, 35, 60, 38),
        (VF, 71, 90, 79),
    )
    assert (result.delays, result.median_delay, result.found) == ((4, 0, 9), 4, 3)


def test_an_episode_keeps_its_onset_when_its_start_is_revised():
    onsets = [Onset(VF, 2, 11), Onset(VF, 12, 17)]
    reported = replace(observed((VF, 2, 6), (VF, 10, 30)), onsets=onsets)
    assert reported.first_announced((10, 30), VF) == 17


def test_totals_pool_time_and_delays():
    total = score({10: "VF", 20: "N"}, (VF, 10, 20, 12)) + score({10: "VF", 40: "N"})
    assert (total.found_share, total.fibrillation_share, total.median_delay) == (0.5, 0.25, 2)


def test_brackets_end_both_the_rhythm_before_them_and_their_own():
    rhythms = {5: "AF", 10: "VT", 20: "N", 30: "VT", 90: "VF"}
    truth = annotated(rhythms, beats=[1, 2], flutter=[(40, 60), (90, 100), (110, math.inf)])
    assert tachyarrhythmias.marks_of(truth, 120) == Marks(
        tachycardia=[(10, 20), (30, 40)], fibrillation=[(40, 60), (90, 100), (110, 120)], calm=[]
    )


@pytest.mark.parametrize(
    ("rhythms", "is_left_out"),
    [
        ({1: "VT", 9: "VT"}, True),
        ({1: "VT", 5: "N", 9: "VT"}, False),
        ({1: "VT"}, False),
        ({}, False),
    ],
)
def test_marks_without_ends(rhythms, is_left_out):
    assert tachyarrhythmias.has_marks_without_ends(annotated(rhythms)) == is_left_out


def test_vf_in_a_fast_normal_rhythm_is_false():
    truth = annotated({0: "N"}, beats=[0.4 * beat for beat in range(150)], flutter=[(80, 90)])
    run = Run("a", truth, observed((VF, 10, 20), (VF, 82, 95)), {})
    assert episodes.score(run, VF) == EpisodeScore(reference=1, found=1, reported=2, false=1)


@pytest.mark.parametrize(
    ("kind", "labels"), [(VF, "NAO~"), (EpisodeKind.AF, "NO~"), (EpisodeKind.PAUSE, "N")]
)
def test_the_labels_that_rule_an_episode_out(kind, labels):
    assert "".join(label for label in "NAO~" if episodes.rules_out(label, kind)) == labels
