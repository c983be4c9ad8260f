"""Builds the rhythms that the databases have too few of, from real beats where it can."""

import numpy as np
from scipy import ndimage, signal

from heartlock.records.signal import Values
from heartlock.samples import RATE
from heartlock.training.augment.interference import coloured_noise, log_uniform
from heartlock.training.strips import Strip

Random = np.random.Generator

# Samples from R.
_QRS_START = 28
_QRS_END = 22
_T_END = 125
_NEXT_QRS_START = 20
_P_WAVE = (62, 20)

_ECTOPIC_LENGTH_MIN = 85  # samples after R that must be free of the next beat
_ECTOPIC_HEIGHT_MIN = 0.6  # of a usual beat; a smaller one is hard to see in this lead

# The ranges from which random values are drawn.
_CYCLE_JITTER = (0.004, 0.09)
_HEIGHT_JITTER = (0.01, 0.2)
_SHAPE_JITTER = (0.005, 0.08)  # of the beat's height
_VF_HZ = (3, 7.5)
_VF_BANDWIDTH_HZ = (0.4, 2.5)
_VF_HARMONIC = (0, 0.35)
_TREMOR_HZ = (1.5, 9)
_ATRIAL_INTERVAL = (45, 260)  # samples: from atrial flutter to a slow sinus node
_ATRIAL_GAIN = (0.7, 2.5)


def _levelled(piece: Values) -> Values:
    return np.asarray(piece - np.linspace(piece[0], piece[-1], len(piece)))


def ventricular_beats(strip: Strip) -> list[Values]:
    """Returns each clear V beat from its onset to the end of its T wave, with both ends at 0."""
    height, beats = strip.height, []
    for index in np.flatnonzero(strip.classes[:-1] == "V"):
        time, after = strip.times[index], strip.times[index + 1] - _NEXT_QRS_START
        if time > _QRS_START and after - time >= _ECTOPIC_LENGTH_MIN:
            beat = _levelled(strip.values[time - _QRS_START : min(time + _T_END, after)])
            if np.ptp(beat) >= _ECTOPIC_HEIGHT_MIN * height:
                beats.append(beat)
    return beats


def _fitted(beat: Values, cycle: int, random: Random) -> Values:
    """Shortens a beat to about one cycle: mostly its ST segment and T wave, or all parts alike."""
    length = min(len(beat), round(cycle * random.choice([1, 1, 1.15, 1.4])))
    qrs = _QRS_START + _QRS_END
    new_qrs = min(qrs * (length / len(beat)) ** random.uniform(0, 1), 0.75 * length)
    sources = np.interp(np.arange(length), [0, new_qrs, length], [0, qrs, len(beat)])
    return np.asarray(np.interp(sources, np.arange(len(beat)), beat))


def tachycardia(beat: Values, bpm: float, seconds: float, random: Random) -> Values:
    """Repeats a ventricular beat at this rate, with some variation from beat to beat."""
    cycle = round(60 * RATE / bpm)
    shape = _fitted(beat, cycle, random)
    count = max(round(seconds * RATE / cycle), 1)
    cycles = cycle * (1 + log_uniform(random, *_CYCLE_JITTER) * random.standard_normal(count))
    starts = np.concatenate([[0], np.cumsum(cycles[:-1])]).astype(int)
    impulses = np.zeros(starts[-1] + 1)
    impulses[starts] = 1 + log_uniform(random, *_HEIGHT_JITTER) * random.standard_normal(count)
    values = signal.oaconvolve(impulses, shape)
    variation = ndimage.gaussian_filter1d(random.standard_normal(len(values)), 6)
    size = np.ptp(shape) * log_uniform(random, *_SHAPE_JITTER) / variation.std()
    return _levelled(values + size * variation)


def _narrow_band(length: int, hertz: float, bandwidth: float, random: Random) -> Values:
    """An oscillation of unit RMS that waxes, wanes and drifts in frequency."""
    low_pass = signal.butter(2, bandwidth / 2, fs=RATE, output="sos")
    noise = signal.sosfilt(low_pass, random.standard_normal((2, length + 4 * RATE)))[:, -length:]
    analytic = (noise[0] + 1j * noise[1]) * np.exp(2j * np.pi * hertz * np.arange(length) / RATE)
    amplitude = np.abs(analytic) ** random.uniform(0.3, 1)
    phase = np.angle(analytic)
    harmonic = random.uniform(*_VF_HARMONIC) * np.cos(2 * phase + random.uniform(0, 2 * np.pi))
    values = amplitude * (np.cos(phase) + harmonic)
    return np.asarray(values / values.std())


def fibrillation(length: int, random: Random) -> Values:
    """Returns modelled VF of unit RMS."""
    hertz = random.uniform(*_VF_HZ)
    return _narrow_band(length, hertz, log_uniform(random, *_VF_BANDWIDTH_HZ), random)


def tremor(length: int, random: Random) -> Values:
    """Returns a rhythmic artefact of about unit RMS, as from brushing the teeth or running."""
    hertz = log_uniform(random, *_TREMOR_HZ)
    values = _narrow_band(length, hertz, hertz * random.uniform(0.05, 0.4), random)
    return values + random.uniform(0.05, 0.4) * coloured_noise(length, random)


def atrial_activity(strip: Strip, length: int, random: Random) -> Values:
    """Returns the strip's mean P wave, repeated with no QRS: ventricular standstill."""
    times = strip.times[(strip.classes == "N") & (strip.times > _P_WAVE[0])]
    if len(times) == 0:
        return np.zeros(length)
    wave = _levelled(strip.values[times[:, None] - np.arange(*_P_WAVE, -1)].mean(axis=0))
    impulses = np.zeros(length)
    impulses[:: round(log_uniform(random, *_ATRIAL_INTERVAL))] = random.uniform(*_ATRIAL_GAIN)
    return np.asarray(signal.oaconvolve(impulses, wave)[:length])
