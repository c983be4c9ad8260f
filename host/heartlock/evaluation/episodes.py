"""Scores episodes against those that the reference annotations imply, at the default limits."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from heartlock.datasets import splits
from heartlock.datasets.aami import Span
from heartlock.datasets.annotations import Annotations
from heartlock.datasets.tachyarrhythmias import FIBRILLATION_RHYTHMS
from heartlock.evaluation.runs import Run
from heartlock.evaluation.spans import merged, overlaps
from heartlock.link.messages import EpisodeKind, Monitor

_RATE_INTERVALS = 8  # RR intervals in a heart rate
_SECONDS_PER_MINUTE = 60
_MILLISECONDS_PER_SECOND = 1000

# The annotators' own rhythm labels that count as each kind.
_RHYTHMS = {
    EpisodeKind.AF: ("AFIB",),
    EpisodeKind.VENTRICULAR_RUN: ("VT", "VFL"),
    EpisodeKind.BIGEMINY: ("B",),
    EpisodeKind.VF: FIBRILLATION_RHYTHMS,
}


@dataclass(frozen=True)
class EpisodeScore:
    """Counts of reference and reported episodes of one kind."""

    reference: int = 0
    found: int = 0  # reference episodes that a reported one overlaps
    reported: int = 0
    false: int = 0  # reported episodes that overlap no reference one

    def __add__(self, other: "EpisodeScore") -> "EpisodeScore":
        return EpisodeScore(
            self.reference + other.reference,
            self.found + other.found,
            self.reported + other.reported,
            self.false + other.false,
        )


def _from_beats(truth: Annotations, kind: EpisodeKind) -> Iterator[Span]:
    limits, times = Monitor(), truth.beats.times
    patterns = {
        EpisodeKind.VENTRICULAR_RUN: f"V{{{limits.run_beats},}}",
        EpisodeKind.BIGEMINY: f"V(?:[^V]V){{{limits.bigeminy_cycles - 1},}}",
    }
    if kind in patterns:
        for match in re.finditer(patterns[kind], "".join(truth.beats.classes)):
            yield times[match.start()], times[match.end() - 1]
    elif kind is EpisodeKind.PAUSE:
        pairs = itertools.pairwise(times)
        yield from (
            pair for pair in pairs if np.ptp(pair) * _MILLISECONDS_PER_SECOND >= limits.pause_ms
        )
    elif kind in (EpisodeKind.BRADYCARDIA, EpisodeKind.TACHYCARDIA):
        for start, end in zip(times, times[_RATE_INTERVALS:], strict=False):
            rate = _RATE_INTERVALS * _SECONDS_PER_MINUTE / (end - start)
            slow, fast = rate < limits.bradycardia_bpm, rate > limits.tachycardia_bpm
            if slow if kind is EpisodeKind.BRADYCARDIA else fast:
                yield start, end


def reference_episodes(truth: Annotations, kind: EpisodeKind) -> list[Span]:
    """Returns the spans that the rhythm labels give or the reference beats imply, merged."""
    # Flutter has no beats, which would otherwise look like a pause.
    implied = [span for span in _from_beats(truth, kind) if not overlaps(span, truth.flutter)]
    labelled = [span for rhythm, span in truth.rhythms if rhythm in _RHYTHMS.get(kind, ())]
    bracketed = truth.flutter if kind is EpisodeKind.VF else []
    return merged(implied + labelled + bracketed)


def rules_out(label: str, kind: EpisodeKind) -> bool:
    """Whether an episode is false in a Challenge 2017 record with this label.

    Those are spot checks that people held in their own hands, so none has VF. Any other episode
    but AF may be true in a record that is not normal.
    """
    if kind is EpisodeKind.AF:
        return label != splits.AF_LABEL
    return kind is EpisodeKind.VF or label == splits.NORMAL_LABEL


def score(run: Run, kind: EpisodeKind) -> EpisodeScore:
    """Scores the whole record. An episode reported during ventricular flutter is not false."""
    truth = reference_episodes(run.truth, kind)
    reported = run.observed.spans_of(kind)
    return EpisodeScore(
        len(truth),
        sum(overlaps(span, reported) for span in truth),
        len(reported),
        sum(not overlaps(span, [*truth, *run.truth.flutter]) for span in reported),
    )
