"""Changes the intervals between a strip's beats as a heart does, and varies its sinus rate."""

import numpy as np
from scipy import ndimage

from heartlock.records.signal import Values
from heartlock.samples import RATE
from heartlock.training.augment.interference import Random, log_uniform
from heartlock.training.augment.rhythm import BEATS_MIN, P_START, QRS_REACH, T_END
from heartlock.training.strips import Strip

_INTERVAL_MIN = 66  # samples

# The most of an interval that the waves before and after a QRS may take.
_P_SHARE_MAX = 0.42
_T_SHARE_MAX = 0.55

# A pair is a range to draw from.
_BREATH_SECONDS = (3, 11)
_BREATH_DEPTH = (0.03, 0.24)  # log of the longest interval over the mean
_BREATH_SKEW = (0, 0.7)  # the heart slows more suddenly than it quickens
_BREATH_JITTER = 0.25  # of the breathing rate
_SURGE_EVERY_BEATS = (25, 150)
_SURGE_RISE_BEATS = (3, 20)
_SURGE_HOLD_BEATS = (1, 60)
_SURGE_FALL_BEATS = (2, 40)
_SURGE_FACTOR = (0.5, 0.88)
_SURGE_STEP_MAX = 0.11  # log of the ratio of successive intervals


def with_intervals(strip: Strip, intervals: Values) -> Strip:
    """Sets each RR interval, in samples. The PR interval stays, and the QT follows its root."""
    if len(strip.times) < BEATS_MIN:
        return strip
    old = np.diff(strip.times)
    new = np.maximum(np.rint(intervals), np.minimum(old, _INTERVAL_MIN)).astype(np.int64)
    shorter = np.minimum(old, new)
    p_start = np.minimum(P_START, _P_SHARE_MAX * shorter)
    old_t_end = np.minimum(T_END, _T_SHARE_MAX * old)
    new_t_end = np.minimum(old_t_end * np.sqrt(new / np.maximum(old, 1)), _T_SHARE_MAX * new)
    qrs_end = np.minimum(QRS_REACH, np.minimum(old_t_end, new_t_end) / 2)
    times = strip.times[0] + np.concatenate([[0], np.cumsum(new)])

    def knots(beats: np.ndarray, t_end: Values) -> Values:
        inner = np.column_stack([beats[:-1] + qrs_end, beats[:-1] + t_end, beats[1:] - p_start])
        return np.concatenate(
            [[0], inner.ravel(), [beats[-1] + len(strip.values) - strip.times[-1]]]
        )

    targets = knots(times, new_t_end)
    sources = np.interp(np.arange(targets[-1]), targets, knots(strip.times, old_t_end))
    values = np.interp(sources, np.arange(len(strip.values)), strip.values)
    return Strip(values, times, strip.classes)


def with_sinus_arrhythmia(strip: Strip, random: Random) -> Strip:
    """Makes the rate follow irregular breathing, as in the young."""
    intervals = np.diff(strip.times)
    if len(intervals) < BEATS_MIN:
        return strip
    wander = ndimage.gaussian_filter1d(random.standard_normal((2, len(intervals))), sigma=2)
    pace, depth = np.exp(_BREATH_JITTER * wander / wander.std())
    breaths = np.cumsum(pace * intervals) / RATE / log_uniform(random, *_BREATH_SECONDS)
    phase = 2 * np.pi * (breaths + random.random())
    wave = np.sin(phase + random.uniform(*_BREATH_SKEW) * np.sin(phase))
    return with_intervals(strip, intervals * np.exp(random.uniform(*_BREATH_DEPTH) * depth * wave))


def with_rate_surges(strip: Strip, random: Random) -> Strip:
    """Quickens the rate over several beats and lets it fall again, as effort or a fright does."""
    intervals = np.diff(strip.times)
    beats, levels = [0.0], [0.0]
    while beats[-1] < len(intervals):
        level = np.log(random.uniform(*_SURGE_FACTOR))
        rise = max(log_uniform(random, *_SURGE_RISE_BEATS), -level / _SURGE_STEP_MAX)
        rest, hold, fall = (
            log_uniform(random, *span)
            for span in (_SURGE_EVERY_BEATS, _SURGE_HOLD_BEATS, _SURGE_FALL_BEATS)
        )
        beats += list(beats[-1] + np.cumsum([rest * random.random(), rise, hold, fall]))
        levels += [0, level, level, 0]
    factors = np.exp(np.interp(np.arange(len(intervals)), beats, levels))
    return with_intervals(strip, intervals * factors)
