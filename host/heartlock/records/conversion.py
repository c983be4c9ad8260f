"""Resamples microvolts at a file's rate to the device's samples, a piece at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import soxr
from numpy.typing import NDArray

from heartlock.records.series import pieces
from heartlock.records.signal import Series, Values
from heartlock.samples import GAP, LIMIT_MICROVOLTS, RATE, Samples

# Long enough to hold a beat at any heart rate.
_SPAN_SECONDS = 2

# Values read at a time while searching for the end of a gap.
_SEARCH_LENGTH = 1 << 14


class SpanMeter:
    """Measures a typical beat's peak-to-peak size, as the median over 2 s windows."""

    def __init__(self, rate: float) -> None:
        self._window = round(_SPAN_SECONDS * rate)
        self._spans: list[Values] = []
        self._rest: Values | None = None

    def add(self, known: Values) -> None:
        """Adds the next values, which must all be finite."""
        if self._rest is not None:
            known = np.concatenate([self._rest, known])
        whole = len(known) // self._window * self._window
        if whole:
            self._spans.append(np.ptp(known[:whole].reshape(-1, self._window), axis=1))
        self._rest = known[whole:]

    def span(self, typical: Callable[[Values], Any] = np.median) -> float:
        """Returns the size in the values' own unit, or 0 if the signal is flat."""
        if self._rest is None:
            return 0.0
        spans = np.concatenate(self._spans) if self._spans else np.ptp(self._rest, keepdims=True)
        return float(typical(spans[spans > 0])) if spans.any() else 0.0


def typical_span(values: Values, rate: float) -> float:
    """Returns a typical beat's peak-to-peak size in the values' own unit, ignoring gaps."""
    meter = SpanMeter(rate)
    meter.add(values[np.isfinite(values)])
    return meter.span()


def _limited(microvolts: Values) -> Values:
    return np.clip(microvolts, -LIMIT_MICROVOLTS, LIMIT_MICROVOLTS)


def _first_known(series: Series, start: int) -> tuple[int, float] | None:
    for first in range(start, len(series), _SEARCH_LENGTH):
        values = series[first : first + _SEARCH_LENGTH]
        if len(known := np.flatnonzero(np.isfinite(values))):
            return first + int(known[0]), _limited(values)[known[0]]
    return None


def _last_known(series: Series) -> float:
    for stop in range(len(series), 0, -_SEARCH_LENGTH):
        values = series[max(stop - _SEARCH_LENGTH, 0) : stop]
        if len(known := values[np.isfinite(values)]):
            last: float = _limited(known)[-1]
            return last
    raise ValueError("There is no finite value.")


@dataclass
class _GapFiller:
    """Interpolates gaps before resampling, where a NaN would spread, and marks them afterwards."""

    microvolts: Series
    masks: dict[int, NDArray[np.uint8]] = field(default_factory=dict)  # bits, by piece

    def pieces(self) -> Iterator[tuple[int, Values]]:
        behind: tuple[int, float] | None = None
        ahead: tuple[int, float] | None = (-1, 0.0)
        for first, piece in pieces(self.microvolts):
            values, is_known = _limited(piece), np.isfinite(piece)
            known = np.flatnonzero(is_known)
            if len(known) < len(values):
                self.masks[first] = np.packbits(~is_known)
                places, levels = first + known, values[known]
                if behind:
                    places, levels = np.append(behind[0], places), np.append(behind[1], levels)
                if ahead and ahead[0] < first + len(values):
                    ahead = _first_known(self.microvolts, first + len(values))
                if ahead:
                    places, levels = np.append(places, ahead[0]), np.append(levels, ahead[1])
                missing = np.flatnonzero(~is_known)
                values[missing] = np.interp(first + missing, places, levels)
            if len(known):
                behind = first + int(known[-1]), values[known[-1]]
            yield first, values

    def mark(self, samples: Samples, rate: float) -> None:
        """Sets GAP at the output nearest each missing input, and where the nearest is missing."""
        for first, mask in self.masks.items():
            missing = first + np.flatnonzero(np.unpackbits(mask))
            nearest_output = np.rint(missing * (RATE / rate)).astype(np.int64)
            samples[np.minimum(nearest_output, len(samples) - 1)] = GAP

            low = max(int((missing[0] - 1) * (RATE / rate)), 0)
            high = min(int((missing[-1] + 1) * (RATE / rate)) + 1, len(samples))
            nearest_input = np.rint(np.arange(low, high) * (rate / RATE)).astype(np.int64)
            samples[low:high][np.isin(nearest_input, missing)] = GAP


def _resampled(filler: _GapFiller, rate: float) -> Iterator[Values]:
    # The resampler pads with zeros, so an offset at either end would ring. Subtract the line
    # through the two ends first, and add it back afterwards.
    length = len(filler.microvolts)
    stream = soxr.ResampleStream(rate, RATE, 1, dtype="float64")
    origin, slope, done = 0.0, 0.0, 0
    for first, values in filler.pieces():
        if first == 0:
            origin = values[0]
            slope = (_last_known(filler.microvolts) - origin) / max(length - 1, 1)
        level = values - origin - slope * np.arange(first, first + len(values))
        if is_last := first + len(values) == length:
            level = np.append(level, np.zeros(int(rate // RATE) + 1))
        resampled = stream.resample_chunk(level, last=is_last)
        line = origin + slope * np.arange(done, done + len(resampled)) * (rate / RATE)
        done += len(resampled)
        yield resampled + line


def to_samples(microvolts: Series, rate: float) -> Samples:
    """Resamples from `rate` Hz to the device's rate. Non-finite values become gaps."""
    filler = _GapFiller(microvolts)
    parts = (values for _, values in filler.pieces()) if rate == RATE else _resampled(filler, rate)
    samples = np.empty(round(len(microvolts) * RATE / rate), np.int32)
    unfilled = samples
    for part in parts:
        unfilled[: len(part)] = np.rint(part[: len(unfilled)])
        unfilled = unfilled[len(part) :]
    if len(samples):
        filler.mark(samples, rate)
    return samples
