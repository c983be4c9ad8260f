"""Turns a PPK2's bytes into current.

The stream has no marker, only a counter of six bits in each word. So wherever that does not count
on, the decoder looks for the next place, at any byte, from which it does.
"""

import numpy as np
from numpy.typing import NDArray

from heartlock.power.calibration import RANGES, Calibration
from heartlock.power.spikes import SpikeFilter
from heartlock.power.trace import Block

WORD = 4
COUNTS = 64

_READING_MASK = 0x3FFF
_RANGE_SHIFT, _RANGE_MASK = 14, 0x7
_COUNTER_SHIFT = 18
_LOGIC_SHIFT = 24

# So many words must count on before they are believed. Fewer, between two gaps, are lost too.
_PROOF = 8


def _words_at_every_byte(data: bytes) -> NDArray[np.uint32]:
    count = max(len(data) - WORD + 1, 0)
    return np.ndarray((count,), "<u4", data, strides=(1,)).copy()


class Decoder:
    def __init__(self, calibration: Calibration, volts: float) -> None:
        self.saturated = 0
        self._calibration = calibration
        self._volts = volts
        self._spikes = SpikeFilter()
        self._pending = b""
        self._counter: int | None = None  # of the last word
        self._is_in_step = False

    def feed(self, data: bytes) -> Block:
        words = self._take_words(data)
        counters = (words >> _COUNTER_SHIFT).astype(np.int64) % COUNTS
        if len(words) == 0:
            return Block(np.zeros(0, np.float32), np.zeros(0, np.uint8))
        last = int(counters[0]) - 1 if self._counter is None else self._counter
        places = np.cumsum((np.diff(counters, prepend=last) - 1) % COUNTS + 1) - 1
        self._counter = int(counters[-1])

        ranges = words >> _RANGE_SHIFT & _RANGE_MASK
        is_valid = ranges < RANGES
        readings, ranges = words[is_valid] & _READING_MASK, ranges[is_valid]
        self.saturated += int(np.count_nonzero(readings == _READING_MASK))
        values = self._calibration.microamps(readings, ranges, self._volts)

        block = Block(
            np.full(places[-1] + 1, np.nan, np.float32), np.zeros(places[-1] + 1, np.uint8)
        )
        block.microamps[places[is_valid]] = self._spikes.apply(values, ranges)
        block.logic[places] = words >> _LOGIC_SHIFT
        return block

    def _take_words(self, data: bytes) -> NDArray[np.uint32]:
        """Those that are sound. A word is judged by the one after it, so the last one waits."""
        data = self._pending + data
        words = _words_at_every_byte(data)
        counters = (words >> _COUNTER_SHIFT).astype(np.uint8)
        counts_on = (counters[WORD:] - counters[:-WORD]) % COUNTS == 1
        proven = counts_on[: max(len(counts_on) - WORD * (_PROOF - 2), 0)].copy()
        for step in range(1, _PROOF - 1):
            proven &= counts_on[WORD * step :][: len(proven)]

        runs, at = [words[:0]], 0
        while True:
            if not self._is_in_step:
                start = self._next_start(proven, at)
                if start is None:
                    at = max(at, len(proven))
                    break
                at, self._is_in_step = start, True
            ahead = counts_on[at::WORD]
            length = len(ahead) if ahead.all() else int(ahead.argmin())
            runs.append(words[at::WORD][:length])
            at += WORD * length
            if length == len(ahead) or at + WORD >= len(proven):
                break
            # If the next word begins a run, whole words were lost. If not, bytes were, and perhaps
            # from this one.
            if proven[at + WORD]:
                runs.append(words[at : at + 1])
                at += WORD
            else:
                at, self._is_in_step = at + 1, False
        self._pending = data[at:]
        return np.concatenate(runs)

    @staticmethod
    def _next_start(proven: NDArray[np.bool_], at: int) -> int | None:
        """The first word that is proven may begin with bytes of a broken one, so it is left out."""
        ahead = proven[at:]
        return at + int(ahead.argmax()) + WORD if ahead.any() else None
