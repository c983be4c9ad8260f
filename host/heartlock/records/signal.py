"""One channel as a file gives it."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Protocol, Self

import numpy as np
from numpy.typing import NDArray

from heartlock.errors import InputError

Values = NDArray[np.float64]

MICROVOLTS_IN = {"v": 1e6, "mv": 1e3, "uv": 1.0, "µv": 1.0, "μv": 1.0, "nv": 1e-3}

RATE_MIN = 100  # Hz
RATE_MAX = 100_000


class Series(Protocol):
    """An array, or an object that reads only the slice requested."""

    def __len__(self) -> int: ...

    def __getitem__(self, part: slice, /) -> Values: ...


@dataclass(frozen=True)
class Signal:
    """One channel at the file's own rate and in its own units. Either may be unknown."""

    values: Series  # NaN is a gap
    channel: str
    rate: float | None  # Hz
    units: str | None
    notes: tuple[str, ...] = ()  # for the user: what the reader assumed, and what is doubtful
    rate_note: str | None = None  # the one of those notes that says how the rate was inferred
    began: datetime | None = None  # of the first sample; naive if the file gives no time zone
    other_leads: tuple[str, ...] = ()  # the --channel of each other ECG lead, if none was asked for
    temporary: tuple[object, ...] = ()  # the temporary files from which `values` are read

    def noted(self, *notes: str) -> Self:
        """Returns the signal with more notes."""
        return replace(self, notes=(*self.notes, *notes))

    def keeping(self, temporary: object) -> Self:
        """Returns the signal with one more temporary file."""
        return replace(self, temporary=(*self.temporary, temporary))


def checked_rate(name: str, rate: float | None) -> float:
    """Returns the rate in Hz, or raises InputError if it is unknown or out of range."""
    if rate is None:
        raise InputError(f"{name} does not give its sample rate. Give it with --rate HZ.")
    if not RATE_MIN <= rate <= RATE_MAX:
        raise InputError(
            f"{name} would have a rate of {rate:g} Hz; an ECG needs {RATE_MIN} to {RATE_MAX}. "
            "Give the true rate with --rate HZ."
        )
    return rate
