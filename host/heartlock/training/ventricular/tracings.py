"""ECG with a rhythm label for each sample, from each kind of reference annotation."""

import itertools
from dataclasses import dataclass, replace
from enum import IntEnum
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from heartlock.datasets import annotations
from heartlock.datasets.aami import Span
from heartlock.records.conversion import to_samples
from heartlock.records.signal import Values
from heartlock.samples import RATE
from heartlock.training import strips
from heartlock.training.strips import Strip


class Rhythm(IntEnum):
    """What the ventricles are doing."""

    OTHER = 0  # no tachyarrhythmia: any other rhythm, asystole, or noise
    UNKNOWN = 1
    TACHYCARDIA = 2
    FIBRILLATION = 3  # or flutter
    EITHER = 4  # a very fast tachycardia, or one of `vfdb`'s, which are mostly polymorphic


_RHYTHM_OF_NOTE = {
    "VT": Rhythm.EITHER,
    "VFL": Rhythm.FIBRILLATION,
    "VF": Rhythm.FIBRILLATION,
    "VFIB": Rhythm.FIBRILLATION,
    "NOISE": Rhythm.UNKNOWN,  # it hides whatever the rhythm was
    "HGEA": Rhythm.UNKNOWN,  # high-grade ectopic activity, which includes unmarked runs
}

# RR intervals in samples. Ventricular beats are a tachycardia at the first, and clearly none beyond
# the second. Beats of no stated class may be a tachycardia at the third.
_TACHYCARDIA_INTERVAL = 160
_SLOW_INTERVAL = 190
_SUSPECT_INTERVAL = 110

_RUN_BEATS_MIN = 3
_BEFORE_R = 25  # samples of a beat
_AFTER_R = 70


@dataclass(frozen=True)
class Tracing:
    """One lead of ECG, and the rhythm at each sample."""

    values: Values  # microvolts, at the device's rate
    rhythms: NDArray[np.int8]

    @classmethod
    def of(cls, values: Values, rhythm: Rhythm) -> "Tracing":
        """Builds a tracing that has one rhythm throughout."""
        return cls(values, np.full(len(values), rhythm, np.int8))

    def with_values(self, values: Values) -> "Tracing":
        """Returns a tracing with the same rhythms and another signal."""
        return replace(self, values=values)

    def cut(self, start: int, end: int) -> "Tracing":
        """Returns the samples from `start`, or from the first, up to `end`."""
        span = slice(max(start, 0), end)
        return Tracing(self.values[span], self.rhythms[span])

    def then(self, later: "Tracing") -> "Tracing":
        """Returns this tracing followed by another, which is shifted to join without a step."""
        step = self.values[-1] - later.values[0] if len(self.values) and len(later.values) else 0
        return Tracing(
            np.concatenate([self.values, later.values + step]),
            np.concatenate([self.rhythms, later.rhythms]),
        )

    def stretched(self, factor: float) -> "Tracing":
        """Stretches time by `factor`, which slows the rhythm and widens every wave."""
        values = to_samples(self.values, RATE / factor).astype(float)
        sources = np.minimum(np.arange(len(values)) / factor, len(self.rhythms) - 1)
        return Tracing(values, self.rhythms[sources.astype(int)])


def _samples_of(span: Span, length: int) -> slice:
    return slice(*(round(min(edge * RATE, length)) for edge in span))


def from_beats(strip: Strip) -> Tracing:
    """Labels the fast runs of ventricular beats in a strip."""
    tracing = Tracing.of(strip.values, Rhythm.OTHER)
    beats = zip(strip.times, np.isin(strip.classes, ["V", "F"]), strict=True)
    for is_ventricular, group in itertools.groupby(beats, lambda beat: bool(beat[1])):
        times = [int(time) for time, _ in group]
        if not is_ventricular or len(times) < _RUN_BEATS_MIN:
            continue
        interval = np.median(np.diff(times))
        if interval <= _SLOW_INTERVAL:
            rhythm = Rhythm.TACHYCARDIA if interval <= _TACHYCARDIA_INTERVAL else Rhythm.UNKNOWN
            tracing.rhythms[max(times[0] - _BEFORE_R, 0) : times[-1] + _AFTER_R] = rhythm
    return tracing


def read_marked(record: Path) -> list[Tracing]:
    """Reads each lead of a record that marks all rhythms (`vfdb`) or only VF (`cudb`)."""
    marks = annotations.read(record)
    leads = [strips.read_values(record, lead) for lead in strips.leads_of(record)]
    length = len(leads[0])
    rhythms = np.full(length, Rhythm.UNKNOWN, np.int8)
    if marks.beats.times:  # tachycardia is then unmarked, so only a moderate rate rules it out
        times = np.rint(np.array(marks.beats.times) * RATE).astype(int)
        for start, end in itertools.pairwise(times):
            rhythms[start:end] = Rhythm.OTHER if end - start > _SUSPECT_INTERVAL else Rhythm.UNKNOWN
    else:
        for note, span in marks.rhythms:
            rhythms[_samples_of(span, length)] = _RHYTHM_OF_NOTE.get(note, Rhythm.OTHER)
    for span in marks.flutter:
        rhythms[_samples_of(span, length)] = Rhythm.FIBRILLATION
    return [Tracing(values, rhythms) for values in leads]
