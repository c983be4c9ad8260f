"""Turns sinus beats into premature atrial beats, atrial runs, fibrillation and flutter."""

from dataclasses import replace

import numpy as np
from scipy import ndimage, signal

from heartlock.records.signal import Values
from heartlock.samples import RATE
from heartlock.training.augment import rhythm
from heartlock.training.augment.interference import Random, log_uniform
from heartlock.training.augment.rhythm import BEATS_MIN, P_START
from heartlock.training.augment.timing import with_intervals
from heartlock.training.strips import Strip, Times

_P_END = 16  # samples before R
_P_LENGTH = P_START - _P_END
_SETTLING_BEATS = 8  # are left as they are

# A pair is a range to draw from. Heights are relative to the beat's height.
_ECTOPIC_CHANCE = (0.01, 0.2)
_RUN_SHARE = (0, 0.5)
_RUN_BEATS = (2, 60)
_COUPLING = (0.5, 0.82)  # as a share of the sinus interval
_COUPLING_JITTER = (0.005, 0.06)
_RUN_INTERVAL = (0.85, 1.1)  # as a share of the coupling interval
_PAUSE_AFTER = (1.0, 1.4)  # as a share of the sinus interval
_ECTOPIC_P_GAIN = (-1.0, 0.8)
_ECTOPIC_P_SHIFT = (-8, 12)  # samples

_RUN_SOURCES_MIN = 3
_FAILING_SINUS_SHARE = (0, 0.2)
_FAILING_SINUS_SLOWING = (1, 2.2)
_FAILING_SLOWING = (1, 1.6)  # of every interval

_AF_BEATS = (30, 600)
_AF_INTERVAL = (95, 260)  # samples
_AF_SPREAD = (0.12, 0.3)  # of the intervals' logarithm
_F_WAVE_HERTZ = (4, 8)
_F_WAVE_HEIGHT = (0.003, 0.05)
_FLUTTER_SHARE = 0.25
_FLUTTER_CYCLE = (45, 62)  # samples
_FLUTTER_HEIGHT = (0.02, 0.09)
_FLUTTER_RATIOS = (2, 3, 4)  # flutter waves to a beat
_FLUTTER_JITTER = 0.04
_SAWTOOTH_RISE = 0.3  # of a cycle


def _with_p_waves(strip: Strip, times: Times, gain: float, shift: int = 0) -> Strip:
    """Scales and delays the P wave of the beats at `times`, about a straight line under it."""
    places = times[times >= P_START, None] - P_START + np.arange(_P_LENGTH)
    values = strip.values.copy()
    line = np.linspace(values[places[:, 0]], values[places[:, -1]], _P_LENGTH, axis=1)
    values[places] = line + gain * ndimage.shift(values[places] - line, (0, shift), order=0)
    return strip.with_values(values)


def with_atrial_ectopy(strip: Strip, random: Random) -> Strip:
    """Makes some normal beats early, singly or in runs that start at once, with another P wave."""
    intervals = np.diff(strip.times, prepend=0).astype(float)  # before each beat
    classes, early = strip.classes.copy(), np.zeros(len(intervals), bool)
    chance, run_share = log_uniform(random, *_ECTOPIC_CHANCE), random.uniform(*_RUN_SHARE)
    coupling, jitter = random.uniform(*_COUPLING), log_uniform(random, *_COUPLING_JITTER)
    for first in np.flatnonzero(random.random(len(intervals)) < chance):
        count = round(log_uniform(random, *_RUN_BEATS)) if random.random() < run_share else 1
        after = first + count
        if first < _SETTLING_BEATS or after >= len(intervals):
            continue
        if np.any(classes[first - 2 : after + 1] != "N"):
            continue
        sinus = min(intervals[first - 1], np.median(intervals[first - _SETTLING_BEATS : first]))
        intervals[first:after] = coupling * sinus * np.exp(random.normal(0, jitter, count))
        intervals[first + 1 : after] *= random.uniform(*_RUN_INTERVAL)
        intervals[after] = sinus * random.uniform(*_PAUSE_AFTER)
        classes[first:after], early[first:after] = "S", True
    gain, shift = random.uniform(*_ECTOPIC_P_GAIN), int(random.integers(*_ECTOPIC_P_SHIFT))
    strip = _with_p_waves(replace(strip, classes=classes), strip.times[early], gain, shift)
    return with_intervals(strip, intervals[1:])


def has_run_sources(strip: Strip) -> bool:
    """Whether the strip has enough S beats to make runs from."""
    return bool(np.sum(strip.classes == "S") >= _RUN_SOURCES_MIN)


def with_failing_sinus_node(strip: Strip, random: Random) -> Strip:
    """Makes atrial runs most of the rhythm, with a few slow sinus beats between them."""
    if not has_run_sources(strip):
        strip = with_atrial_ectopy(strip, random)
    strip = rhythm.with_atrial_runs(strip, random, random.uniform(*_FAILING_SINUS_SHARE))
    strip = rhythm.with_slower_sinus(strip, log_uniform(random, *_FAILING_SINUS_SLOWING))
    return rhythm.retimed(strip, log_uniform(random, *_FAILING_SLOWING))


def _fibrillation(beats: int, length: int, random: Random) -> tuple[Values, Values]:
    """RR intervals, and `length` samples of atrial waves relative to the beat's height."""
    spread = random.normal(0, random.uniform(*_AF_SPREAD), beats)
    hertz = random.uniform(*_F_WAVE_HERTZ)
    band = signal.butter(2, [hertz - 1, hertz + 1], "band", fs=RATE, output="sos")
    waves = signal.sosfilt(band, random.standard_normal(length))
    height = log_uniform(random, *_F_WAVE_HEIGHT)
    return log_uniform(random, *_AF_INTERVAL) * np.exp(spread), height * waves / waves.std()


def _flutter(beats: int, length: int, random: Random) -> tuple[Values, Values]:
    """The same for flutter with a varying block."""
    cycle = random.uniform(*_FLUTTER_CYCLE)
    ratios = random.choice(_FLUTTER_RATIOS, beats, p=random.dirichlet(_FLUTTER_RATIOS))
    waves = signal.sawtooth(2 * np.pi * np.arange(length) / cycle, _SAWTOOTH_RISE)
    height = random.choice([-1, 1]) * random.uniform(*_FLUTTER_HEIGHT)
    return cycle * ratios * np.exp(random.normal(0, _FLUTTER_JITTER, beats)), height * waves


def with_fibrillation(strip: Strip, random: Random, label: str = "N") -> Strip:
    """Turns a stretch into atrial fibrillation or flutter, whose conducted beats get `label`."""
    count = len(strip.times)
    if count < BEATS_MIN:
        return strip
    beats = round(log_uniform(random, *_AF_BEATS))
    first = max(int(random.integers(-beats // 2, count - 1)), 1)
    span = slice(first, min(first + beats, count))
    modelled = _flutter if random.random() < _FLUTTER_SHARE else _fibrillation
    irregular, waves = modelled(span.stop - first, 4 * len(strip.values), random)

    intervals, classes = np.diff(strip.times, prepend=0).astype(float), strip.classes.copy()
    conducted = np.isin(classes[span], ["N", "S"])
    intervals[span] = np.where(conducted, irregular, np.minimum(intervals[span], irregular))
    classes[span] = np.where(conducted, label, classes[span])
    strip = _with_p_waves(replace(strip, classes=classes), strip.times[span][conducted], gain=0)
    strip = with_intervals(strip, intervals[1:])

    values, start, end = strip.values.copy(), strip.times[first - 1], strip.times[span.stop - 1]
    values[start:end] += strip.height * np.resize(waves, len(values[start:end]))
    return strip.with_values(values)
