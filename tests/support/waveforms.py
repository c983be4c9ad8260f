"""Synthetic ECG for tests."""

import numpy as np

from heartlock.samples import RATE


def seconds(count):
    return round(count * RATE)


# Each wave's offset from R in seconds, its width, and its height in microvolts.
NORMAL = [(-0.16, 0.02, 120), (-0.032, 0.008, -120), (0, 0.01, 1000), (0.03, 0.01, -200)]
NORMAL += [(0.25, 0.045, 280)]
VENTRICULAR = [(0, 0.035, -1500), (0.28, 0.06, 500)]


def synthetic(times, length=None, waves=NORMAL, hiss=0):
    """An ECG with R peaks at these samples. `waves` may be a list with one entry per beat."""
    time = np.arange(length or times[-1] + RATE) / RATE
    shapes = waves if isinstance(waves[0], list) else [waves] * len(times)
    signal = np.zeros(len(time))
    for r_peak, shape in zip(times, shapes, strict=True):
        near = slice(max(r_peak - RATE, 0), r_peak + RATE)
        for offset, width, height in shape:
            signal[near] += height * np.exp(
                -0.5 * ((time[near] - r_peak / RATE - offset) / width) ** 2
            )
    signal += np.random.default_rng(0).normal(0, hiss, len(signal))
    return np.rint(signal).astype(np.int32)


def steady(count, interval=200):
    return list(range(100, 100 + count * interval, interval))


def with_pauses(count, waves=NORMAL):
    """An ECG with a four-second pause after every twenty beats."""
    times = 100 + np.cumsum([1000 if beat % 20 == 19 else 200 for beat in range(20 * count + 15)])
    return synthetic(times.tolist(), waves=waves, hiss=5)


def flutter(length):
    """Ventricular flutter at 5 Hz, whose rate and height wander. `length` is in seconds."""
    time = np.arange(seconds(length)) / RATE
    phase = 2 * np.pi * 5 * time + 2 * np.sin(2 * np.pi * 0.4 * time)
    return np.rint((600 + 200 * np.sin(2 * np.pi * 0.7 * time)) * np.sin(phase)).astype(np.int32)


def with_flutter():
    """20 s each of a regular rhythm, of ventricular flutter and of the regular rhythm again."""
    beats = synthetic(steady(25), seconds(20), hiss=5)
    return np.concatenate([beats, flutter(20), beats])


def with_odd_beats(windows):
    """An ECG with one ventricular beat in every thirty."""
    times = steady(30 * windows + 10)
    waves = [VENTRICULAR if beat % 30 == 17 else NORMAL for beat in range(len(times))]
    return synthetic(times, waves=waves, hiss=5)


def place_of(strip, samples):
    """Returns the index at which the strip occurs exactly in the samples, or None."""
    found = np.asarray(samples, np.int32).tobytes().find(np.asarray(strip, np.int32).tobytes())
    return None if found < 0 else found // 4


def synthetic_person(number):
    """Returns the waves of a synthetic person. The same number always gives the same waves."""
    random = np.random.default_rng(number)
    return [
        (
            offset * random.uniform(0.8, 1.2),
            width * random.uniform(0.8, 1.5),
            height * random.uniform(0.6 if offset == 0 else 0.2, 2),
        )
        for offset, width, height in NORMAL
    ]


def write_csv(path, samples):
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = np.column_stack([np.arange(len(samples)) / RATE, samples])
    np.savetxt(path, rows, fmt="%g", delimiter=",", header="time (s),ECG (uV)", comments="")
    return path
