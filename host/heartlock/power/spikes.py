"""Removes the spike at a PPK2's change of range, with the same filter as Nordic's app."""

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

_FAST, _SLOW = 0.18, 0.06  # weights of the two exponential moving averages
_REPLACED = 3  # samples after a change of range
_TOP_RANGE = 4
_IGNORED_IN_TOP_RANGE = 2  # samples after a change that do not update the averages

Values = NDArray[np.float64]


class SpikeFilter:
    """Replaces the first samples after a change of range with a moving average."""

    def __init__(self) -> None:
        self._averages: dict[float, float] = {}
        self._range: int | None = None
        self._since_change = _REPLACED

    def apply(self, values: Values, ranges: NDArray[np.integer]) -> Values:
        """Filters the stream's next values. `ranges` holds each value's measurement range."""
        if len(values) == 0:
            return values
        if self._range is None:
            self._range = int(ranges[0])
            self._averages = dict.fromkeys((_FAST, _SLOW), float(values[0]))

        indices = np.arange(len(values))
        has_changed = np.diff(ranges, prepend=self._range) != 0
        changed_at = np.maximum.accumulate(np.where(has_changed, indices, -self._since_change))
        since_change = indices - changed_at
        self._range, self._since_change = int(ranges[-1]), int(since_change[-1]) + 1

        is_top = ranges == _TOP_RANGE
        is_included = ~(is_top & (since_change < _IGNORED_IN_TOP_RANGE))
        fast, slow = (
            self._moving_average(weight, values, is_included) for weight in (_FAST, _SLOW)
        )
        return np.where(since_change < _REPLACED, np.where(is_top, slow, fast), values)

    def _moving_average(
        self, weight: float, values: Values, is_included: NDArray[np.bool_]
    ) -> Values:
        """Returns the average after each value. Only included values update the average."""
        before = self._averages[weight]
        after, _ = lfilter(
            [weight], [1, weight - 1], values[is_included], zi=[(1 - weight) * before]
        )
        averages: Values = np.concatenate([[before], after])[np.cumsum(is_included)]
        self._averages[weight] = float(averages[-1])
        return averages
