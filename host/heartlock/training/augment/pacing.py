"""Adds a ventricular pacemaker to a strip, because only two training records have one."""

import numpy as np

from heartlock.records.signal import Values
from heartlock.training.augment.interference import Random, log_uniform
from heartlock.training.augment.rhythm import P_START, T_END, synthetic_ventricular_beat
from heartlock.training.strips import Strip

# A pair is a range to draw from. Times are in samples, and heights are relative to the beat's.
_PACED_INTERVAL = (165, 260)
_PACED_BEATS = (2, 300)
_OWN_BEATS = (1, 60)
_SPIKE_ADVANCE = (10, 32)  # before R
_SPIKE_WIDTH = (0.5, 1.6)
_SPIKE_HEIGHT = (0.08, 1.5)
_SPIKE_RECOIL = (0, 0.7)  # the opposite phase that follows, relative to the first
_SPIKE_JITTER = 0.2  # of its height, as the samples fall differently on it
_OWN_SHAPE_SHARE = 0.6  # of strips with V beats take the paced shape from one of those
_BEAT_LENGTH = P_START + T_END


def _paced_shape(strip: Strip, random: Random) -> Values:
    """A wide beat without its spike, with R at `P_START`."""
    fits = (strip.times > P_START) & (strip.times < len(strip.values) - T_END)
    sources = strip.times[fits & (strip.classes == "V")]
    if len(sources) == 0 or random.random() > _OWN_SHAPE_SHARE:
        return synthetic_ventricular_beat(strip.height, random)[:_BEAT_LENGTH]
    start = random.choice(sources) - P_START
    shape = strip.values[start : start + _BEAT_LENGTH].copy()
    onset = P_START - _SPIKE_ADVANCE[1]
    shape[onset:] -= np.linspace(shape[onset], shape[-1], _BEAT_LENGTH - onset)
    shape[:onset] = 0
    return shape


def with_paced_stretches(strip: Strip, random: Random) -> Strip:
    """Replaces stretches of beats by paced ones at a fixed rate, which are Q."""
    shape, interval = _paced_shape(strip, random), int(random.integers(*_PACED_INTERVAL))
    spike_time = np.arange(_BEAT_LENGTH) - P_START + random.uniform(*_SPIKE_ADVANCE)
    width, recoil = random.uniform(*_SPIKE_WIDTH), random.uniform(*_SPIKE_RECOIL)
    height = random.choice([-1, 1]) * strip.height * log_uniform(random, *_SPIKE_HEIGHT)

    def spike() -> Values:
        time = (spike_time + random.uniform(-0.5, 0.5)) / width
        phases = np.exp(-0.5 * time**2) - recoil * np.exp(-0.5 * (time - 2) ** 2)
        return np.asarray(height * np.exp(random.normal(0, _SPIKE_JITTER)) * phases)

    values = strip.values.copy()
    labels = dict(zip(strip.times.tolist(), strip.classes.tolist(), strict=True))
    last_own = 0
    while last_own < len(strip.times) - 2:
        resumed = min(
            last_own + 1 + round(log_uniform(random, *_PACED_BEATS)), len(strip.times) - 1
        )
        start, end = strip.times[last_own] + T_END, strip.times[resumed] - P_START
        places = range(strip.times[last_own] + interval, end - T_END, interval)
        if places:
            values[start:end] = np.linspace(values[start], values[end], end - start)
            for time in strip.times[last_own + 1 : resumed].tolist():
                del labels[time]
        for place in places:
            values[place - P_START :][:_BEAT_LENGTH] += shape + spike()
            labels[place] = "Q"
        last_own = resumed + round(log_uniform(random, *_OWN_BEATS))
    times = sorted(labels)
    return Strip(values, np.array(times, np.int64), np.array([labels[time] for time in times], str))
