"""The options that describe a record."""

import math
from dataclasses import dataclass

from heartlock.errors import InputError


@dataclass(frozen=True)
class Selection:
    """The user's options for reading a file, which override what the file states."""

    rate: float | None = None  # Hz
    channel: str | None = None
    units: str | None = None
    start: float = 0.0  # seconds
    duration: float | None = None  # seconds; None reads to the end

    @property
    def length(self) -> float:
        """The duration in seconds, or infinity if none was given."""
        return math.inf if self.duration is None else self.duration

    def check(self) -> None:
        """Raises InputError if the start or the duration is out of range."""
        if not (self.start >= 0 and self.length > 0):
            raise InputError("--start must be 0 or more, and --duration more than 0.")
