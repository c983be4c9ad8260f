"""The filter with which Nordic's app hides the spike of a PPK2's change of range."""

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

_FAST, _SLOW = 0.18, 0.06
_REPLACED = 3
_TOP_RANGE = 4
_IGNORED_IN_TOP_RANGE = 2

Values = NDArray[np.float64]


class SpikeFilter:
    def __init__(self) -> None:
        self._averages: dict[float, float] = {}
        self._range: int | None = None
        self._since_change = _REPLACED

    def apply(self, values: Values, ranges: NDArray[np.integer]) -> Values:
        if len(values) == 0:
            return values
        if self._range is None:
            self._range = int(ranges[0])
            self._averages = dict.fromkeys((_FAST, _SLOW), float(values[0]))

        places = np.arange(len(values))
        has_changed = np.diff(ranges, prepend=self._range) != 0
        changed_at = np.maximum.accumulate(np.where(has_changed, places, -self._since_change))
        since_change = places - changed_at
        self._range, self._since_change = int(ranges[-1]), int(since_change[-1]) + 1

        is_top = ranges == _TOP_RANGE
        counts = ~(is_top & (since_change < _IGNORED_IN_TOP_RANGE))
        fast, slow = (self._follow(weight, values, counts) for weight in (_FAST, _SLOW))
        return np.where(since_change < _REPLACED, np.where(is_top, slow, fast), values)

    def _follow(self, weight: float, values: Values, counts: NDArray[np.bool_]) -> Values:
        """The average after each value, of those that count."""
        before = self._averages[weight]
        after, _ = lfilter([weight], [1, weight - 1], values[counts], zi=[(1 - weight) * before])
        averages: Values = np.concatenate([[before], after])[np.cumsum(counts)]
        self._averages[weight] = float(averages[-1])
        return averages
