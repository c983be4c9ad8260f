"""Synthetic ECG in pieces that join seamlessly: a regular rhythm, and episodes of each kind."""

from collections.abc import Callable

import numpy as np

from heartlock.samples import RATE, Samples

# Each wave's offset from R in seconds, its width, and its height in microvolts.
_P_WAVE = [(-0.16, 0.02, 120)]
_QRS_AND_T = [(-0.032, 0.008, -120), (0, 0.01, 1000), (0.03, 0.01, -200), (0.25, 0.045, 280)]
_WIDE_BEAT = [(0, 0.035, -1500), (0.28, 0.06, 500)]

_BEFORE_R, _AFTER_R = 70, 120  # samples in a beat's shape
_HISS = 5  # microvolts
_QUICKENING = 10  # samples off each interval
INTERVAL = 200  # samples, in the regular rhythm


def _shape(waves: list[tuple[float, float, int]]) -> Samples:
    time = np.arange(-_BEFORE_R, _AFTER_R) / RATE
    parts = [height * np.exp(-0.5 * ((time - at) / width) ** 2) for at, width, height in waves]
    return np.asarray(np.rint(np.sum(parts, axis=0)), np.int32)


NORMAL, WITHOUT_P, VENTRICULAR = map(_shape, (_P_WAVE + _QRS_AND_T, _QRS_AND_T, _WIDE_BEAT))

Beats = list[tuple[int, Samples]]  # the interval before each beat, and its shape


def regular(count: int) -> Beats:
    """Beats at 75 bpm."""
    return [(INTERVAL, NORMAL)] * count


def render(beats: Beats) -> Samples:
    """Draws the beats. The first interval must be at least INTERVAL."""
    ends = np.cumsum([interval for interval, _ in beats])
    hiss = np.random.default_rng(0).normal(0, _HISS, ends[-1])
    signal: Samples = np.rint(hiss).astype(np.int32)
    for end, (_, shape) in zip(ends, beats, strict=True):
        signal[end - len(shape) : end] += shape
    return signal


def _between_regular(beats: Beats) -> Samples:
    return render([*regular(5), *beats, *regular(5)])


def pause(seconds: float) -> Samples:
    """One long interval."""
    return _between_regular([(round(seconds * RATE), NORMAL)])


def steady(bpm: float, seconds: float) -> Samples:
    """Normal beats at another rate. A faster one is reached over several beats, as a sinus does."""
    interval = round(60 * RATE / bpm)
    quickening = [(each, NORMAL) for each in range(INTERVAL, interval, -_QUICKENING)]
    return _between_regular(quickening + [(interval, NORMAL)] * round(seconds * bpm / 60))


def ventricular_run(count: int) -> Samples:
    """Ventricular beats at 111 bpm, which is no tachycardia by the default settings."""
    return _between_regular([*[(135, VENTRICULAR)] * count, (300, NORMAL)])


def supraventricular_run(count: int) -> Samples:
    """Beats without P waves at 115 bpm, which is no tachycardia by the default settings."""
    return _between_regular([*[(130, WITHOUT_P)] * count, (260, NORMAL)])


def bigeminy(cycles: int) -> Samples:
    """Every second beat ventricular."""
    return _between_regular([(130, VENTRICULAR), (270, NORMAL)] * cycles)


def atrial_fibrillation(count: int) -> Samples:
    """Irregular beats without P waves, at about 80 bpm."""
    intervals = np.random.default_rng(count).integers(115, 260, count)
    return _between_regular([(int(interval), WITHOUT_P) for interval in intervals])


def ventricular_fibrillation(seconds: float) -> Samples:
    """Waves of 5 Hz that wander in rate and size."""
    time = np.arange(round(seconds * RATE)) / RATE
    waves = (500 + 200 * np.sin(2.1 * time)) * np.sin(10 * np.pi * time + 2 * np.sin(3.7 * time))
    return np.concatenate([render(regular(5)), np.rint(waves).astype(np.int32), render(regular(5))])


# Makes an episode of each kind, from two numbers between 0 and 1 for its length and its rate.
EPISODES: dict[str, Callable[[float, float], Samples]] = {
    "pause": lambda length, _: pause(3.5 + 20 * length),
    "bradycardia": lambda length, rate: steady(44 - 12 * rate, 20 + 70 * length),
    "tachycardia": lambda length, rate: steady(130 + 40 * rate, 15 + 75 * length),
    "ventricular_run": lambda length, _: ventricular_run(5 + round(100 * length)),
    "svt": lambda length, _: supraventricular_run(4 + round(16 * length)),
    "bigeminy": lambda length, _: bigeminy(6 + round(50 * length)),
    "af": lambda length, _: atrial_fibrillation(120 + round(100 * length)),
    "vf": lambda length, _: ventricular_fibrillation(15 + 40 * length),
}
