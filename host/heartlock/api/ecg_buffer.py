"""The signal that a wearable has sent."""

from array import array

import numpy as np

from heartlock.samples import GAP, RATE, Samples

_RECENT_SAMPLES = 60 * RATE


class EcgBuffer:
    """Unless it `keeps_all`, only the last minute stays, so that a stream can run for weeks."""

    def __init__(self, *, keeps_all: bool) -> None:
        self._keeps_all = keeps_all
        self._samples = array("i")
        self.length = 0

    def add(self, time: int, piece: Samples) -> None:
        """What a slow host has missed becomes a gap."""
        missed = time - self.length
        self._samples.extend([GAP] * missed + piece[max(-missed, 0) :].tolist())
        self.length = max(self.length, time + len(piece))
        if not self._keeps_all:
            del self._samples[:-_RECENT_SAMPLES]

    def last(self, count: int) -> Samples:
        return np.frombuffer(self._samples[max(len(self._samples) - count, 0) :], np.int32)
