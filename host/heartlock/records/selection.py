"""The options that describe a record."""

import math
from dataclasses import dataclass

from heartlock.errors import InputError


@dataclass(frozen=True)
class Selection:
    """What the user says about a file. It overrides what the file says."""

    rate: float | None = None
    channel: str | None = None
    units: str | None = None
    start: float = 0.0
    duration: float | None = None

    @property
    def length(self) -> float:
        """The most seconds that are wanted."""
        return math.inf if self.duration is None else self.duration

    def check(self) -> None:
        if not (self.start >= 0 and self.length > 0):
            raise InputError("--start must be 0 or more, and --duration more than 0.")
