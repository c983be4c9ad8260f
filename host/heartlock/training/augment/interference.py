"""Adds the noise of electrodes, muscles and the mains to an ECG."""

from pathlib import Path

import numpy as np
from scipy import ndimage, signal

from heartlock.datasets import splits
from heartlock.records.signal import Values
from heartlock.samples import RATE
from heartlock.training import strips
from heartlock.training.strips import Strip

Random = np.random.Generator

_SYNTHETIC_SHARE = 0.25  # of bursts, for more variety than three noise records give

# A pair is a range to draw from. Heights are relative to the beat's height.
_BURST_SECONDS = (1, 60)
_ARTEFACT_EVERY_SECONDS = 15
_ARTEFACT_HEIGHT = (1, 20)
_ARTEFACT_SAMPLES = (3, 300)
_GAIN_CHANGE_MAX = 8
_MAINS_HEIGHT = (0.05, 2)
_BROADBAND_HEIGHT = (0.002, 0.03)
_QRS_BAND = signal.butter(2, [7, 25], "band", fs=RATE, output="sos")


def log_uniform(random: Random, low: float, high: float) -> float:
    """Draws a number between `low` and `high` whose logarithm is uniform."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _burst_mask(length: int, random: Random) -> Values:
    """Zeros and ones in stretches of random length."""
    period = log_uniform(random, *_BURST_SECONDS) * RATE
    switches = np.cumsum(random.random(length) < 1 / period) + random.integers(2)
    return np.asarray(switches % 2, float)


class RecordedNoise:
    """Electrode motion, muscle noise and baseline wander from `nstdb`, scaled to unit power."""

    def __init__(self, data: Path) -> None:
        self._sources = []
        for name in splits.NOISE:
            for lead in strips.LEADS:
                values = strips.read_values(data / "nstdb" / name, lead)
                by_second = values[: len(values) // RATE * RATE].reshape(-1, RATE)
                self._sources.append((values - values.mean()) / by_second.std(axis=1).mean())
        self._places = np.arange(len(self._sources[0]), dtype=float)  # all are equally long

    def draw(self, length: int, random: Random) -> Values:
        """Returns `length` samples of one noise record, at a random offset, speed and polarity."""
        source = self._sources[random.integers(len(self._sources))]
        places = np.arange(length) * random.uniform(0.8, 1.25) + random.integers(len(source))
        noise: Values = np.interp(places % len(source), self._places, source)
        return noise * float(random.choice([-1, 1]))

    def without_ecg(self, length: int, random: Random) -> Values:
        """Returns `length` samples of what loose electrodes give: recorded or synthetic noise."""
        source = self.draw if random.random() < 2 / 3 else coloured_noise
        return source(length, random)

    def bursts(self, strip: Strip, decibels: float, random: Random) -> Values:
        """Returns bursts of noise for the strip, in µV, at a signal-to-noise ratio of `decibels`.

        As in the Noise Stress Test Database, a beat's power is taken as height²/8.
        """
        deviation = strip.height / np.sqrt(8) * 10 ** (-decibels / 20)
        switch = ndimage.uniform_filter1d(_burst_mask(len(strip.values), random), RATE // 2)
        source = coloured_noise if random.random() < _SYNTHETIC_SHARE else self.draw
        return np.asarray(deviation * switch * source(len(strip.values), random))


def coloured_noise(length: int, random: Random) -> Values:
    """Returns Gaussian noise of unit variance, low-pass filtered at a random frequency."""
    low_pass = signal.butter(1, log_uniform(random, 3, 120), fs=RATE, output="sos")
    noise: Values = signal.sosfilt(low_pass, random.standard_normal(length))
    return noise / float(noise.std())


def broadband_noise(strip: Strip, random: Random) -> Values:
    """Returns faint, continuous noise to add to the strip, in µV."""
    size = strip.height * log_uniform(random, *_BROADBAND_HEIGHT)
    return size * coloured_noise(len(strip.values), random)


def mains_hum(strip: Strip, random: Random) -> Values:
    """Returns a 50 or 60 Hz sine to add to the strip, in µV."""
    cycles = random.choice([50, 60]) * np.arange(len(strip.values)) / RATE + random.random()
    return np.asarray(
        strip.height * log_uniform(random, *_MAINS_HEIGHT) * np.sin(2 * np.pi * cycles)
    )


def artefacts(strip: Strip, random: Random) -> Values:
    """Returns spikes and steps to add to the strip, in µV, as from a knocked electrode."""
    added = np.zeros(len(strip.values))
    height = strip.height
    for start in np.flatnonzero(random.random(len(added)) < 1 / (_ARTEFACT_EVERY_SECONDS * RATE)):
        phase = np.arange(len(added) - start)[: 8 * RATE] / log_uniform(random, *_ARTEFACT_SAMPLES)
        shapes = [np.exp(-phase), phase < 1, np.sin(2 * np.pi * np.minimum(phase / 4, 1))]
        size = random.choice([-1, 1]) * height * log_uniform(random, *_ARTEFACT_HEIGHT)
        added[start : start + len(phase)] += size * shapes[random.integers(len(shapes))]
    return added


def with_gain_changes(strip: Strip, random: Random) -> Strip:
    """Attenuates random stretches of the strip about its baseline."""
    baseline = ndimage.uniform_filter1d(strip.values, 2 * RATE)
    switch = ndimage.uniform_filter1d(_burst_mask(len(strip.values), random), RATE // 2)
    gain = random.uniform(1.5, _GAIN_CHANGE_MAX) ** -switch
    return strip.with_values(baseline + (strip.values - baseline) * gain)


def obscures_beats(strip: Strip, added: Values, share: float) -> np.ndarray:
    """For each sample, whether `added` reaches `share` of the median QRS envelope within 1 s."""

    def envelope(values: Values) -> Values:
        band = np.abs(signal.sosfiltfilt(_QRS_BAND, values))
        return np.asarray(ndimage.uniform_filter1d(band, RATE // 10))

    beats = envelope(strip.values)[strip.times[strip.times < len(strip.values)]]
    usual = np.median(beats) if len(beats) else 0
    return np.asarray(ndimage.maximum_filter1d(envelope(added), 2 * RATE) > share * usual)
