"""How much of a recording was analysed, and what may be said when nothing was found."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

# With less good signal than either of these, finding nothing says nothing about the heart.
_ASSESSED_PERCENT_MIN = 50
_ASSESSED_SECONDS_MIN = 8


@dataclass(frozen=True)
class Coverage:
    """Seconds of signal by quality. Only a good signal is checked for every rhythm."""

    good: float = 0.0
    noisy: float = 0.0
    unreadable: float = 0.0

    @classmethod
    def of(cls, quality_seconds: Mapping[str, float]) -> Self:
        """Reads a summary's `quality_seconds`."""
        return cls(*(quality_seconds[state] for state in ("good", "noisy", "unreadable")))

    @property
    def seconds(self) -> float:
        """The whole length."""
        return self.good + self.noisy + self.unreadable

    @property
    def percent(self) -> float:
        """The share that was analysed, to 0.1 %. It is 100 only if nothing was left out."""
        if self.good <= 0:
            return 0.0
        percent = round(100 * self.good / self.seconds, 1)
        return min(percent, 99.9) if self.noisy or self.unreadable else percent

    @property
    def is_poor(self) -> bool:
        """Whether most of the signal could not be analysed."""
        return self.percent < _ASSESSED_PERCENT_MIN

    @property
    def is_assessed(self) -> bool:
        """Whether enough was analysed to say that no episode was found."""
        return not self.is_poor and self.good >= _ASSESSED_SECONDS_MIN

    @property
    def is_negligible(self) -> bool:
        """Whether the good signal is only moments in a poor one, and so may be noise itself."""
        return self.is_poor and self.good < _ASSESSED_SECONDS_MIN

    def why_not_assessed(self) -> str:
        """Gives the reason in lower case, as in "too noisy to assess (12 % analysed)"."""
        if not self.is_poor or not self.seconds:
            return f"too short to assess ({self.good:.0f} s analysed)"
        cause = "too noisy" if self.noisy >= self.unreadable else "too little readable signal"
        return f"{cause} to assess ({self.percent:g} % analysed)"

    def nothing_found(self) -> str:
        """Returns what to print where a list of findings is empty."""
        if not self.is_assessed:
            return self.why_not_assessed()
        if self.noisy or self.unreadable:
            return f"none in the {self.percent:g} % analysed"
        return "none"
