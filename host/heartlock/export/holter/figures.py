"""The figures of a stretch of wear: five minutes, a day or the whole recording."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from heartlock.datasets.aami import CLASSES
from heartlock.util.coverage import Coverage
from heartlock.util.heart_rate import mean_heart_rate

_PERCENT_DECIMALS = 2
_PERCENT_MIN = 0.01


def _percent(part: float, whole: float) -> float | None:
    """Never rounds a part that exists to 0."""
    if not whole:
        return None
    percent = round(100 * min(part / whole, 1), _PERCENT_DECIMALS)
    return max(percent, _PERCENT_MIN) if part else 0.0


def _summed(counts: Sequence[Mapping[str, int]]) -> dict[str, int]:
    total = Counter(dict.fromkeys(CLASSES, 0))
    for each in counts:
        total.update(each)
    return dict(total)


@dataclass(frozen=True)
class Figures:
    """Counts and times that can be added up. A figure is None if nothing was there to measure."""

    coverage: Coverage
    classes: Mapping[str, int]  # beats by label, those in noise included
    classes_in_noise: Mapping[str, int]
    af_seconds: float
    heart_rate_min: float | None  # bpm, outside noise
    heart_rate_max: float | None
    intervals: int  # the RR intervals behind the mean heart rate
    interval_seconds: float  # their total length

    @classmethod
    def combined(cls, parts: Sequence[Self]) -> Self:
        """Adds up the figures of several stretches."""
        return cls(
            Coverage(
                sum(part.coverage.good for part in parts),
                sum(part.coverage.noisy for part in parts),
                sum(part.coverage.unreadable for part in parts),
            ),
            _summed([part.classes for part in parts]),
            _summed([part.classes_in_noise for part in parts]),
            sum(part.af_seconds for part in parts),
            min((part.heart_rate_min for part in parts if part.heart_rate_min), default=None),
            max((part.heart_rate_max for part in parts if part.heart_rate_max), default=None),
            sum(part.intervals for part in parts),
            sum(part.interval_seconds for part in parts),
        )

    def without_doubtful_rates(self) -> Self:
        """Drops the heart rates if they come from mere moments in a poor signal."""
        if not self.coverage.is_negligible:
            return self
        return replace(
            self, heart_rate_min=None, heart_rate_max=None, intervals=0, interval_seconds=0
        )

    @property
    def wear_seconds(self) -> float:
        """The time that was recorded, whether or not it could be analysed."""
        return self.coverage.seconds

    @property
    def heart_rate(self) -> float | None:
        """The mean outside noise, in bpm."""
        return mean_heart_rate(self.intervals, self.interval_seconds)

    @property
    def beats(self) -> int:
        """All beats, those in noise included."""
        return sum(self.classes.values())

    @property
    def beats_in_noise(self) -> int:
        """The beats that may be artefacts."""
        return sum(self.classes_in_noise.values())

    def count(self, label: str) -> int:
        """Returns the beats of a class outside noise."""
        return self.classes.get(label, 0) - self.classes_in_noise.get(label, 0)

    def burden_percent(self, label: str) -> float | None:
        """Returns a class's share of the beats outside noise."""
        if self.coverage.is_negligible:
            return None
        return _percent(self.count(label), self.beats - self.beats_in_noise)

    @property
    def af_burden_percent(self) -> float | None:
        """AF's share of the analysed time."""
        if not self.coverage.is_assessed and not self.af_seconds:
            return None
        # AF continues through brief noise, so it can outlast the good signal.
        return _percent(self.af_seconds, max(self.coverage.good, self.af_seconds))
