"""Buffers the ECG that a wearable sends."""

from array import array

import numpy as np

from heartlock.samples import GAP, RATE, Samples

_RECENT_SAMPLES = 60 * RATE


class EcgBuffer:
    """Samples in microvolts. Keeps only the last minute, unless `keeps_all` is set."""

    def __init__(self, *, keeps_all: bool) -> None:
        self._keeps_all = keeps_all
        self._samples = array("i")
        self.length = 0  # samples since the stream began, including those discarded

    def add(self, time: int, piece: Samples) -> None:
        """Appends samples that start at index `time`. Any missed before them become a gap."""
        missed = time - self.length
        self._samples.extend([GAP] * missed + piece[max(-missed, 0) :].tolist())
        self.length = max(self.length, time + len(piece))
        if not self._keeps_all:
            del self._samples[:-_RECENT_SAMPLES]

    def last(self, count: int) -> Samples:
        """Returns up to `count` of the latest samples."""
        return np.frombuffer(self._samples[max(len(self._samples) - count, 0) :], np.int32)
