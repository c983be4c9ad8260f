"""Decodes a PPK2's byte stream into current.

The stream has no frame marker, only a 6-bit counter in each word. Wherever the counter skips, the
decoder resynchronises at the next byte offset from which the counter increments again.
"""

import numpy as np
from numpy.typing import NDArray

from heartlock.power.calibration import RANGES, Calibration
from heartlock.power.spikes import SpikeFilter
from heartlock.power.trace import Block

WORD = 4  # bytes in a sample
COUNTER_RANGE = 64

_READING_MASK = 0x3FFF
_RANGE_SHIFT, _RANGE_MASK = 14, 0x7
_COUNTER_SHIFT = 18
_LOGIC_SHIFT = 24

# Synchronising takes this many words with consecutive counters, so a shorter run between two gaps
# is lost too.
_SYNC_WORDS = 8


def _words_at_every_byte(data: bytes) -> NDArray[np.uint32]:
    count = max(len(data) - WORD + 1, 0)
    return np.ndarray((count,), "<u4", data, strides=(1,)).copy()


class Decoder:
    """Decodes one stream in pieces. `saturated` counts the samples at the top of their range."""

    def __init__(self, calibration: Calibration, volts: float) -> None:
        self.saturated = 0
        self._calibration = calibration
        self._volts = volts
        self._spikes = SpikeFilter()
        self._pending = b""
        self._counter: int | None = None  # of the last word
        self._is_synchronised = False

    def feed(self, data: bytes) -> Block:
        """Returns the samples that `data` completes, with NaN for each lost sample."""
        words = self._take_words(data)
        counters = (words >> _COUNTER_SHIFT).astype(np.int64) % COUNTER_RANGE
        if len(words) == 0:
            return Block(np.zeros(0, np.float32), np.zeros(0, np.uint8))
        last = int(counters[0]) - 1 if self._counter is None else self._counter
        indices = np.cumsum((np.diff(counters, prepend=last) - 1) % COUNTER_RANGE + 1) - 1
        self._counter = int(counters[-1])

        ranges = words >> _RANGE_SHIFT & _RANGE_MASK
        is_valid = ranges < RANGES
        readings, ranges = words[is_valid] & _READING_MASK, ranges[is_valid]
        self.saturated += int(np.count_nonzero(readings == _READING_MASK))
        values = self._calibration.microamps(readings, ranges, self._volts)

        block = Block(
            np.full(indices[-1] + 1, np.nan, np.float32), np.zeros(indices[-1] + 1, np.uint8)
        )
        block.microamps[indices[is_valid]] = self._spikes.apply(values, ranges)
        block.logic[indices] = words >> _LOGIC_SHIFT
        return block

    def _take_words(self, data: bytes) -> NDArray[np.uint32]:
        """Returns the valid words. Each is checked against the next, so the last is held back."""
        data = self._pending + data
        words = _words_at_every_byte(data)
        counters = (words >> _COUNTER_SHIFT).astype(np.uint8)
        increments = (counters[WORD:] - counters[:-WORD]) % COUNTER_RANGE == 1
        starts_run = increments[: max(len(increments) - WORD * (_SYNC_WORDS - 2), 0)].copy()
        for step in range(1, _SYNC_WORDS - 1):
            starts_run &= increments[WORD * step :][: len(starts_run)]

        runs, at = [words[:0]], 0
        while True:
            if not self._is_synchronised:
                start = self._next_start(starts_run, at)
                if start is None:
                    at = max(at, len(starts_run))
                    break
                at, self._is_synchronised = start, True
            ahead = increments[at::WORD]
            length = len(ahead) if ahead.all() else int(ahead.argmin())
            runs.append(words[at::WORD][:length])
            at += WORD * length
            if length == len(ahead) or at + WORD >= len(starts_run):
                break
            # If the next word starts a run, whole words were lost and this word is intact.
            # Otherwise single bytes were lost, perhaps from this word.
            if starts_run[at + WORD]:
                runs.append(words[at : at + 1])
                at += WORD
            else:
                at, self._is_synchronised = at + 1, False
        self._pending = data[at:]
        return np.concatenate(runs)

    @staticmethod
    def _next_start(starts_run: NDArray[np.bool_], at: int) -> int | None:
        """Returns the offset of the next run's second word. The first may hold stray bytes."""
        ahead = starts_run[at:]
        return at + int(ahead.argmax()) + WORD if ahead.any() else None
