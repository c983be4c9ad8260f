"""The reference episodes that annotations imply, and AF by time."""

import math

import numpy as np
import pytest

from heartlock.datasets.aami import Beats
from heartlock.datasets.annotations import Annotations
from heartlock.evaluation import episodes
from heartlock.evaluation.episodes import AfTime, EpisodeScore
from heartlock.evaluation.runs import Run
from heartlock.link.messages import EpisodeKind
from host.evaluation.observations import observed


def annotated(intervals=(), classes="", rhythms=()):
    times = np.cumsum(intervals).tolist()
    return Annotations(250, Beats(times, classes or "N" * len(times)), [], [], list(rhythms))


@pytest.mark.parametrize(
    ("kind", "intervals", "count"),
    [
        (EpisodeKind.BRADYCARDIA, [1.1] * 10 + [3] + [1.1] * 10, 0),
        (EpisodeKind.BRADYCARDIA, [1.1] * 10 + [1.6] * 4 + [1.1] * 10, 1),
        (EpisodeKind.TACHYCARDIA, [0.52] * 10 + [0.3] + [0.52] * 10, 0),
        (EpisodeKind.TACHYCARDIA, [0.52] * 10 + [0.4] * 4 + [0.52] * 10, 1),
        (EpisodeKind.TACHYCARDIA, [0.3] * 5, 0),
    ],
)
def test_one_interval_alone_makes_no_rate_episode(kind, intervals, count):
    assert len(episodes.reference_episodes(annotated(intervals), kind)) == count


def test_three_s_beats_in_a_row_are_a_run():
    truth = annotated([1] * 9, "NSSNSSSNN")
    assert episodes.reference_episodes(truth, EpisodeKind.SVT) == [(5, 7)]


def test_atrial_flutter_counts_neither_for_nor_against_af():
    rhythms = [("AFIB", (10, 30)), ("AFL", (30, 50)), ("N", (50, math.inf))]
    reported = observed(
        (EpisodeKind.AF, 15, 35), (EpisodeKind.AF, 40, 45), (EpisodeKind.AF, 60, 62)
    )
    run = Run("a", annotated(rhythms=rhythms), reported, {})
    assert episodes.af_time([run]) == AfTime(reference=20, reported=17, shared=15)
    assert episodes.score(run, EpisodeKind.AF) == EpisodeScore(1, found=1, reported=3, false=1)
