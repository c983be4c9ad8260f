"""Stretches of annotated ECG, from which training examples are made."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import wfdb
from numpy.typing import NDArray

from heartlock.datasets import annotations
from heartlock.records import recording
from heartlock.records.conversion import typical_span
from heartlock.records.signal import Values
from heartlock.samples import END, RATE, Samples

Times = NDArray[np.int64]

LEADS = ("0", "1")
_SECONDS_MIN = 8


@dataclass(frozen=True)
class Strip:
    """One lead of ECG with its reference beats."""

    values: Values  # microvolts, at the device's rate
    times: Times  # of the reference beats, in samples
    classes: NDArray[np.str_]  # the AAMI class of each beat

    @property
    def height(self) -> float:
        """A typical beat's peak-to-peak amplitude, in µV."""
        return typical_span(self.values, RATE)

    def samples(self) -> Samples:
        """Returns the values rounded to whole µV, as the core takes them."""
        return np.rint(self.values).astype(np.int32)

    def with_values(self, values: Values) -> "Strip":
        """Returns a strip with the same beats and another signal."""
        return replace(self, values=values)

    def cut(self, start: int, end: int) -> "Strip":
        """Returns the samples from `start` up to `end`, with their beats."""
        inside = (self.times >= start) & (self.times < end)
        return Strip(self.values[start:end], self.times[inside] - start, self.classes[inside])

    def random_span(self, seconds: float, random: np.random.Generator) -> tuple[int, int]:
        """Draws the start and end of an excerpt, in samples. The end may exceed a short strip."""
        length = round(seconds * RATE)
        start = int(random.integers(max(len(self.values) - length, 0) + 1))
        return start, start + length

    def excerpt(self, seconds: float, random: np.random.Generator) -> "Strip":
        """Returns a random part, at most `seconds` long."""
        return self.cut(*self.random_span(seconds, random))


def read_values(record: Path, channel: str | None) -> Values:
    """Reads one lead in µV at the device's rate, with zeros for missing samples."""
    samples = recording.read(record, recording.Selection(channel=channel)).samples
    return np.where(samples > END, samples, 0).astype(float)


def read_whole(record: Path, channel: str | None) -> Strip:
    """Reads one lead and its reference beats as a single strip."""
    beats = annotations.read(record).beats
    times = np.rint(np.array(beats.times) * RATE).astype(np.int64)
    return Strip(read_values(record, channel), times, np.array(beats.classes))


def read(record: Path, channel: str | None) -> list[Strip]:
    """Reads one lead as several strips, leaving out ventricular flutter, which has no beats."""
    whole, flutter = read_whole(record, channel), annotations.read(record).flutter
    length = len(whole.values)
    edges = [0, *(round(min(edge * RATE, length)) for span in flutter for edge in span), length]
    spans = zip(edges[::2], edges[1::2], strict=True)
    return [whole.cut(start, end) for start, end in spans if end - start > _SECONDS_MIN * RATE]


def leads_of(record: Path) -> tuple[str, ...]:
    """Returns the record's first two channels, or its only one."""
    return LEADS[: wfdb.rdheader(str(record)).n_sig]


def read_leads(record: Path) -> list[list[Strip]]:
    """Returns `read` of each of `leads_of`."""
    return [read(record, lead) for lead in leads_of(record)]


def nearest(sorted_times: Times, times: Times) -> Times:
    """For each of `times`, the index of the closest of `sorted_times`, which has at least one."""
    after = np.minimum(np.searchsorted(sorted_times, times), len(sorted_times) - 1)
    before = np.maximum(after - 1, 0)
    before_is_closer = np.abs(sorted_times[before] - times) < np.abs(sorted_times[after] - times)
    return np.where(before_is_closer, before, after)
