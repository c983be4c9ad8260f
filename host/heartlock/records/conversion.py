"""From a file's values to microvolts at the device's rate."""

import numpy as np
import soxr

from heartlock.records.signal import Values
from heartlock.samples import GAP, LIMIT_MICROVOLTS, RATE, Samples

# Long enough to hold a beat at any heart rate.
_SPAN_SECONDS = 2


def typical_span(values: Values, rate: float) -> float:
    """The peak-to-peak size of a usual beat, or 0 if the signal is flat."""
    known = values[np.isfinite(values)]
    window = min(round(_SPAN_SECONDS * rate), len(known))
    spans = np.ptp(known[: len(known) // window * window].reshape(-1, window), axis=1)
    return float(np.median(spans[spans > 0])) if spans.any() else 0.0


def _resample(values: Values, rate: float) -> Values:
    # The resampler takes the outside to be zero, which would ring against any offset.
    # Removing the line through the two ends makes that true.
    count = round(len(values) * RATE / rate)
    slope = (values[-1] - values[0]) / max(len(values) - 1, 1)
    level = values - values[0] - slope * np.arange(len(values))
    resampled: Values = soxr.resample(np.append(level, np.zeros(int(rate // RATE) + 1)), rate, RATE)
    line: Values = values[0] + slope * np.arange(count) * (rate / RATE)
    return resampled[:count] + line


def to_samples(microvolts: Values, rate: float) -> Samples:
    """Resamples. Whatever is not a finite number becomes a gap of the same length."""
    missing = np.flatnonzero(~np.isfinite(microvolts))
    values = np.clip(microvolts, -LIMIT_MICROVOLTS, LIMIT_MICROVOLTS)
    if len(missing):
        # One NaN would spoil hundreds of outputs, so gaps are bridged now and marked after.
        known = np.flatnonzero(np.isfinite(microvolts))
        values[missing] = np.interp(missing, known, values[known])
    if rate != RATE:
        values = _resample(values, rate)

    samples = np.rint(values).astype(np.int32)
    if len(missing) and len(samples):
        nearest_input = np.rint(np.arange(len(samples)) * (rate / RATE))
        samples[np.isin(nearest_input, missing)] = GAP
        nearest_output = np.rint(missing * (RATE / rate)).astype(np.int64)
        samples[np.minimum(nearest_output, len(samples) - 1)] = GAP
    return samples
