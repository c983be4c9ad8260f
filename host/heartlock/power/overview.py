"""Reduces a log of any length to a few thousand bins, for plotting."""

import numpy as np

from heartlock.power.trace import Block

BINS_MAX = 10_000


class Overview:
    """Bins of `width` samples, merged in pairs when all are full. A bin with no data is NaN."""

    def __init__(self) -> None:
        self.samples = 0
        self.width = 1
        self._lowest = np.full(BINS_MAX, np.nan)
        self._highest = np.full(BINS_MAX, np.nan)
        self._sums = np.zeros(BINS_MAX)
        self._counts = np.zeros(BINS_MAX)

    def add(self, block: Block) -> None:
        """Adds the log's next block."""
        if len(block) == 0:
            return
        first, self.samples = self.samples, self.samples + len(block)
        while self.samples > BINS_MAX * self.width:
            self._fold()
        bins = np.arange(first // self.width, (self.samples - 1) // self.width + 1)
        starts, values = np.maximum(bins * self.width - first, 0), block.microamps
        self._lowest[bins] = np.fmin(self._lowest[bins], np.fmin.reduceat(values, starts))
        self._highest[bins] = np.fmax(self._highest[bins], np.fmax.reduceat(values, starts))
        self._sums[bins] += np.add.reduceat(np.nan_to_num(values), starts, dtype=np.float64)
        self._counts[bins] += np.add.reduceat(~np.isnan(values), starts, dtype=np.float64)

    def bins(self) -> np.typing.NDArray[np.float64]:
        """Returns four rows: each bin's centre in samples, and its lowest, mean and highest µA."""
        count = -(-self.samples // self.width)
        means = self._sums / np.where(self._counts > 0, self._counts, np.nan)
        middles = (np.arange(BINS_MAX) + 0.5) * self.width
        return np.stack([middles, self._lowest, means, self._highest])[:, :count]

    def _fold(self) -> None:
        self.width *= 2
        for values, join, empty in (
            (self._lowest, np.fmin, np.nan),
            (self._highest, np.fmax, np.nan),
            (self._sums, np.add, 0),
            (self._counts, np.add, 0),
        ):
            values[: BINS_MAX // 2] = join(values[::2], values[1::2])
            values[BINS_MAX // 2 :] = empty
