"""Scores episodes against those that the reference annotations imply, at the default limits."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from heartlock.datasets import splits
from heartlock.datasets.aami import Span
from heartlock.datasets.annotations import Annotations
from heartlock.datasets.tachyarrhythmias import FIBRILLATION_RHYTHMS
from heartlock.evaluation.runs import Run
from heartlock.evaluation.spans import length, merged, overlaps, shared_length
from heartlock.link.messages import EpisodeKind, Monitor

_RATE_INTERVALS = 8  # RR intervals in a heart rate
_SECONDS_PER_MINUTE = 60
_MILLISECONDS_PER_SECOND = 1000

# The annotators' own rhythm labels that count as each kind.
_RHYTHMS = {
    EpisodeKind.AF: ("AFIB",),
    EpisodeKind.VENTRICULAR_RUN: ("VT", "VFL"),
    EpisodeKind.BIGEMINY: ("B",),
    EpisodeKind.SVT: ("SVTA",),
    EpisodeKind.VF: FIBRILLATION_RHYTHMS,
}

# Atrial flutter is reported as one of these, by how regularly it conducts.
_ATRIAL_FLUTTER = "AFL"
_KINDS_OF_FLUTTER = (EpisodeKind.AF, EpisodeKind.SVT)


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
        EpisodeKind.SVT: f"S{{{limits.run_beats},}}",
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
        yield from _past_rate(times, kind)


def _past_rate(times: Sequence[float], kind: EpisodeKind) -> Iterator[Span]:
    """Yields each 8 intervals whose mean is past the limit, and half of which are so singly.

    By the mean alone, one pause would be a bradycardia, and one early beat a tachycardia.
    """
    if len(times) <= _RATE_INTERVALS:
        return
    is_slow, limits = kind is EpisodeKind.BRADYCARDIA, Monitor()
    limit = _SECONDS_PER_MINUTE / (limits.bradycardia_bpm if is_slow else limits.tachycardia_bpm)
    excess = sliding_window_view((np.diff(times) - limit) * (1 if is_slow else -1), _RATE_INTERVALS)
    is_past = (excess.sum(axis=1) > 0) & (2 * (excess > 0).sum(axis=1) >= _RATE_INTERVALS)
    for first in np.flatnonzero(is_past).tolist():
        yield times[first], times[first + _RATE_INTERVALS]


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


def _atrial_flutter(truth: Annotations) -> list[Span]:
    return [span for rhythm, span in truth.rhythms if rhythm == _ATRIAL_FLUTTER]


def score(run: Run, kind: EpisodeKind) -> EpisodeScore:
    """Scores the whole record.

    No episode is false during ventricular flutter, nor `af` or `svt` during atrial flutter.
    """
    truth = reference_episodes(run.truth, kind)
    reported = run.observed.spans_of(kind)
    allowed = [*truth, *run.truth.flutter]
    if kind in _KINDS_OF_FLUTTER:
        allowed += _atrial_flutter(run.truth)
    return EpisodeScore(
        len(truth),
        sum(overlaps(span, reported) for span in truth),
        len(reported),
        sum(not overlaps(span, allowed) for span in reported),
    )


@dataclass(frozen=True)
class AfTime:
    """Seconds of AF. As in EC57, atrial flutter counts neither for nor against."""

    reference: float
    reported: float
    shared: float

    @property
    def sensitivity(self) -> float | None:
        """Se, from 0 to 1, or None without reference AF."""
        return self.shared / self.reference if self.reference else None

    @property
    def predictivity(self) -> float | None:
        """+P, from 0 to 1, or None if no AF was reported."""
        return self.shared / self.reported if self.reported else None


def af_time(played: Sequence[Run]) -> AfTime:
    """Totals the AF of whole records."""
    reference = reported = shared = 0.0
    for run in played:
        truth = reference_episodes(run.truth, EpisodeKind.AF)
        episodes = run.observed.spans_of(EpisodeKind.AF)
        reference += shared_length(truth, [(0, run.observed.duration)])
        reported += length(episodes) - shared_length(episodes, _atrial_flutter(run.truth))
        shared += shared_length(truth, episodes)
    return AfTime(reference, reported, shared)
