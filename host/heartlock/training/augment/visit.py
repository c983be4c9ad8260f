"""Imitates another visit and another sensor, so that a model learns to ignore both."""

import numpy as np
from scipy import signal

from heartlock.records.conversion import to_samples, typical_span
from heartlock.samples import END, RATE, Samples

_STRETCH_MAX = 0.08
_HIGH_PASS_HZ = (0.1, 1.5)
_LOW_PASS_HZ = (25, 100)
_NOISE_MAX = 0.03  # standard deviation, as a share of the beat's height
_DRIFT_MAX = 0.15  # amplitude, as a share of the beat's height
_DRIFT_HZ = (0.1, 0.6)
_SLOW_WAVES_HZ = (5, 12)
_SLOW_WAVES_GAIN = (-0.5, 0.7)


def distorted(samples: Samples, random: np.random.Generator) -> Samples:
    """Applies a random passband, P and T gain, baseline drift, noise and time stretch."""
    values = np.where(samples > END, samples, 0).astype(float)
    height = typical_span(values, RATE)

    band = [random.uniform(*_HIGH_PASS_HZ), random.uniform(*_LOW_PASS_HZ)]
    values = signal.sosfilt(
        signal.butter(1, band, "band", fs=RATE, output="sos"), values - values[0]
    )
    # P and T waves grow and shrink against the QRS with posture and electrode position.
    slow = signal.butter(2, random.uniform(*_SLOW_WAVES_HZ), fs=RATE, output="sos")
    values += random.uniform(*_SLOW_WAVES_GAIN) * signal.sosfiltfilt(slow, values, padlen=0)
    cycles = random.uniform(*_DRIFT_HZ) * np.arange(len(values)) / RATE + random.random()
    values += height * random.uniform(0, _DRIFT_MAX) * np.sin(2 * np.pi * cycles)
    values += height * random.uniform(0, _NOISE_MAX) * random.standard_normal(len(values))
    return to_samples(values, RATE * random.uniform(1 - _STRETCH_MAX, 1 + _STRETCH_MAX))
