"""What electrodes, muscles and the mains add to an ECG."""

from pathlib import Path

import numpy as np
from scipy import ndimage, signal

from heartlock.datasets import splits
from heartlock.records.signal import Values
from heartlock.samples import RATE
from heartlock.training import strips
from heartlock.training.strips import Strip

Random = np.random.Generator

_SYNTHETIC_SHARE = 0.25  # three recordings are not all the noise that there is
_BURST_SECONDS = (1, 60)
_ARTEFACT_EVERY_SECONDS = 15
_ARTEFACT_HEIGHT = (1, 20)
_ARTEFACT_SAMPLES = (3, 300)
_GAIN_CHANGE_MAX = 8
_HUM_HEIGHT = (0.05, 2)
_HISS_HEIGHT = (0.002, 0.03)
_QRS_BAND = signal.butter(2, [7, 25], "band", fs=RATE, output="sos")


def log_uniform(random: Random, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _switched(length: int, random: Random) -> Values:
    """Zeros and ones in stretches of random length."""
    period = log_uniform(random, *_BURST_SECONDS) * RATE
    switches = np.cumsum(random.random(length) < 1 / period) + random.integers(2)
    return np.asarray(switches % 2, float)


class RecordedNoise:
    """Electrode motion, muscle noise and baseline wander, each with a power of 1."""

    def __init__(self, data: Path) -> None:
        self._sources = []
        for name in splits.NOISE:
            for lead in strips.LEADS:
                values = strips.read_values(data / "nstdb" / name, lead)
                by_second = values[: len(values) // RATE * RATE].reshape(-1, RATE)
                self._sources.append((values - values.mean()) / by_second.std(axis=1).mean())

    def draw(self, length: int, random: Random) -> Values:
        source = self._sources[random.integers(len(self._sources))]
        places = np.arange(length) * random.uniform(0.8, 1.25) + random.integers(len(source))
        noise: Values = np.interp(places % len(source), np.arange(len(source)), source)
        return noise * float(random.choice([-1, 1]))

    def bursts(self, strip: Strip, decibels: float, random: Random) -> Values:
        """The ratio is that of the Noise Stress Test, which takes a beat's power as height²/8."""
        deviation = strip.height / np.sqrt(8) * 10 ** (-decibels / 20)
        switch = ndimage.uniform_filter1d(_switched(len(strip.values), random), RATE // 2)
        source = coloured_noise if random.random() < _SYNTHETIC_SHARE else self.draw
        return np.asarray(deviation * switch * source(len(strip.values), random))


def coloured_noise(length: int, random: Random) -> Values:
    low_pass = signal.butter(1, log_uniform(random, 3, 120), fs=RATE, output="sos")
    noise: Values = signal.sosfilt(low_pass, random.standard_normal(length))
    return noise / float(noise.std())


def hiss(strip: Strip, random: Random) -> Values:
    size = strip.height * log_uniform(random, *_HISS_HEIGHT)
    return size * coloured_noise(len(strip.values), random)


def hum(strip: Strip, random: Random) -> Values:
    cycles = random.choice([50, 60]) * np.arange(len(strip.values)) / RATE + random.random()
    return np.asarray(strip.height * log_uniform(random, *_HUM_HEIGHT) * np.sin(2 * np.pi * cycles))


def artefacts(strip: Strip, random: Random) -> Values:
    """Pops and steps, as when an electrode is knocked."""
    added = np.zeros(len(strip.values))
    height = strip.height
    for start in np.flatnonzero(random.random(len(added)) < 1 / (_ARTEFACT_EVERY_SECONDS * RATE)):
        phase = np.arange(len(added) - start)[: 8 * RATE] / log_uniform(random, *_ARTEFACT_SAMPLES)
        shapes = [np.exp(-phase), phase < 1, np.sin(2 * np.pi * np.minimum(phase / 4, 1))]
        size = random.choice([-1, 1]) * height * log_uniform(random, *_ARTEFACT_HEIGHT)
        added[start : start + len(phase)] += size * shapes[random.integers(len(shapes))]
    return added


def with_gain_changes(strip: Strip, random: Random) -> Strip:
    baseline = ndimage.uniform_filter1d(strip.values, 2 * RATE)
    switch = ndimage.uniform_filter1d(_switched(len(strip.values), random), RATE // 2)
    gain = random.uniform(1.5, _GAIN_CHANGE_MAX) ** -switch
    return strip.with_values(baseline + (strip.values - baseline) * gain)


def drowns_beats(strip: Strip, added: Values, share: float) -> np.ndarray:
    """For each sample, whether what was added nearby reaches this share of a usual QRS."""

    def envelope(values: Values) -> Values:
        band = np.abs(signal.sosfiltfilt(_QRS_BAND, values))
        return np.asarray(ndimage.uniform_filter1d(band, RATE // 10))

    beats = envelope(strip.values)[strip.times[strip.times < len(strip.values)]]
    usual = np.median(beats) if len(beats) else 0
    return np.asarray(ndimage.maximum_filter1d(envelope(added), 2 * RATE) > share * usual)
