"""Long runs of values that are never in memory all at once."""

import tempfile
import weakref
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from heartlock.records.signal import Series, Values
from heartlock.records.wording import counted

PIECE_LENGTH = 1 << 19

_VALUE_BYTES = np.dtype(np.float64).itemsize
_SPOOL_MEMORY_BYTES = 4 << 20


@dataclass(frozen=True)
class Lazy:
    """A series whose slices are read on demand."""

    length: int
    read: Callable[[int, int], Values]  # takes a start and a stop index

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, part: slice, /) -> Values:
        first, stop, _ = part.indices(self.length)
        return self.read(first, stop) if first < stop else np.empty(0)


def pieces(series: Series) -> Iterator[tuple[int, Values]]:
    """Yields the series in consecutive pieces, each with the index of its first value."""
    for first in range(0, len(series), PIECE_LENGTH):
        yield first, series[first : first + PIECE_LENGTH]


def excerpt(series: Series, start: int, length: int) -> Series:
    """Returns a lazy view of at most `length` values from `start`."""
    length = max(min(length, len(series) - start), 0)
    return Lazy(length, lambda first, stop: series[start + first : start + stop])


def mapped(series: Series, change: Callable[[Values], Values]) -> Series:
    """Returns a lazy series that applies `change` to each slice as it is read."""
    return Lazy(len(series), lambda first, stop: change(series[first:stop]))


class Spool:
    """Stores parsed values: in memory while they are few, then in a temporary file."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_SPOOL_MEMORY_BYTES)  # noqa: SIM115
        self.length = 0
        weakref.finalize(self, self._file.close)

    def append(self, values: Values) -> None:
        """Adds values at the end."""
        self._file.seek(self.length * _VALUE_BYTES)
        self._file.write(np.ascontiguousarray(values, np.float64).ravel().data)
        self.length += values.size

    def read(self, first: int, stop: int) -> Values:
        """Returns the values from index `first` up to `stop`."""
        self._file.seek(first * _VALUE_BYTES)
        return np.frombuffer(self._file.read((stop - first) * _VALUE_BYTES))


class Gap(NamedTuple):
    """Time for which a file holds no values at all."""

    before: int  # the position of the first value after it
    length: int  # in values


def with_gaps(series: Series, gaps: Sequence[Gap]) -> Series:
    """Inserts NaN for each gap, so that an index is proportional to time again."""
    if not gaps:
        return series
    edges = np.array([0, *(gap.before for gap in gaps), len(series)])
    shifts = np.cumsum([0, *(gap.length for gap in gaps)])
    starts = edges[:-1] + shifts

    def read(first: int, stop: int) -> Values:
        places = np.arange(first, stop)
        stretches = np.searchsorted(starts, places, side="right") - 1
        sources = places - shifts[stretches]
        is_held = sources < edges[stretches + 1]
        values = np.full(stop - first, np.nan)
        if is_held.any():
            held = sources[is_held]
            values[is_held] = series[held[0] : held[-1] + 1]
        return values

    return Lazy(len(series) + int(shifts[-1]), read)


def describe_gaps(gaps: Sequence[Gap], rate: float) -> str:
    """Describes one or more gaps for a note: their number, total time and first start."""
    seconds = sum(gap.length for gap in gaps) / rate
    return (
        f"{counted(len(gaps), 'gap')} of {seconds:.3f} s in all, "
        f"from {gaps[0].before / rate:.3f} s on"
    )
