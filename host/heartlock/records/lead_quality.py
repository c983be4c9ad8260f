"""Tells a lead in which the beats stand out from one that is mostly noise."""

import numpy as np

from heartlock.samples import END, RATE, Samples

_WINDOW = 3 * RATE
_WINDOWS_MAX = 40
_SLOPE_SAMPLES = 5  # a period of 50 Hz, so that hum does not count

# Of the steepest slope over the median slope. Noise alone gives 5 to 10.
_NOISY_MAX = 16
_CLEAN_MIN = 35


def _prominence(samples: Samples) -> float:
    windows = samples[: len(samples) // _WINDOW * _WINDOW].reshape(-1, _WINDOW)
    windows = windows[:: len(windows) // _WINDOWS_MAX + 1].astype(float)
    slopes = np.abs(windows[:, _SLOPE_SAMPLES:] - windows[:, :-_SLOPE_SAMPLES])
    ratios = slopes.max(axis=1) / np.maximum(np.median(slopes, axis=1), 1)
    return float(np.median(ratios * (windows.min(axis=1) > END))) if len(ratios) else np.nan


def is_noisy(samples: Samples) -> bool:
    """Whether beats hardly stand out, in most of the windows that are tried."""
    return _prominence(samples) < _NOISY_MAX


def is_clean(samples: Samples) -> bool:
    """Whether they stand out clearly. Many leads are neither."""
    return _prominence(samples) >= _CLEAN_MIN
