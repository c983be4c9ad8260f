"""Splices asystole into real ECG, and scores the pauses that the firmware reports.

No public database has enough long pauses, so a silence goes between a T wave and the next P wave.
"""

import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import signal

from heartlock.datasets import annotations
from heartlock.datasets.aami import Span
from heartlock.datasets.annotations import Annotations
from heartlock.devices.client import ProtocolClient
from heartlock.errors import InputError
from heartlock.evaluation import spans
from heartlock.evaluation.observation import Observation, observe
from heartlock.link.messages import EpisodeKind
from heartlock.records import recording
from heartlock.records.signal import Values
from heartlock.samples import END, RATE

Random = np.random.Generator

# All in seconds.
LENGTHS = (8, 300)  # from the last beat to the next; drawn with a uniform logarithm
END_TOLERANCE = 1
ANNOUNCED_WITHIN = 6

_BEFORE = 30  # of real ECG on each side
_AFTER = 15
_INTERVALS = (0.55, 2)  # the RR intervals that have room for a cut between the T and P waves
_T_END_AT_60_BPM = 0.48  # after the R peak; it scales with the square root of the interval
_P_WAVE = (0.26, 0.07)  # its start and end before the R peak
_P_TAPER = 0.3  # the share of the P wave's window that fades in and out

# An amplifier is never silent, and a perfectly flat line would be taken for a lead off.
_HISS_MICROVOLTS = 5


@dataclass(frozen=True)
class Condition:
    """What is left in the signal during a silence."""

    noise_size: float  # times the noise record's own size
    has_p_waves: bool


@dataclass(frozen=True)
class Splice:
    """An excerpt with one silence, in µV at the device's rate."""

    ecg: Values
    p_waves: Values  # to add to `ecg`; zero outside the silence
    silence: Span  # the beats on either side, in seconds


@dataclass(frozen=True)
class Outcome:
    """How one silence was reported."""

    is_whole: bool
    delay: float | None  # from the last beat to the onset event; None if there was none

    @property
    def is_announced(self) -> bool:
        """Whether the pause was announced in time."""
        return self.delay is not None and self.delay <= ANNOUNCED_WITHIN


@dataclass(frozen=True)
class Trial:
    """One silence under one condition."""

    record: str
    at: float  # the last beat, in seconds into the record
    seconds: float
    condition: Condition
    outcome: Outcome


def judge(silence: Span, observed: Observation) -> Outcome:
    """A silence is found whole if exactly one pause lies in it, with both ends within 1 s."""
    inside = (silence[0] + END_TOLERANCE, silence[1] - END_TOLERANCE)
    pauses = [
        each for each in observed.spans_of(EpisodeKind.PAUSE) if spans.overlaps(each, [inside])
    ]
    is_whole = len(pauses) == 1 and np.abs(np.subtract(pauses[0], silence)).max() <= END_TOLERANCE
    announced = observed.first_announced(inside, EpisodeKind.PAUSE)
    return Outcome(bool(is_whole), None if announced is None else announced - silence[0])


def _p_wave(ecg: Values, beats: Sequence[float]) -> Values:
    """The median P wave before these beats. In AF it is nearly flat."""
    start, end = (round(edge * RATE) for edge in _P_WAVE)
    peaks = [peak for beat in beats if (peak := round(beat * RATE)) >= start]
    waves = np.array([ecg[peak - start : peak - end] for peak in peaks])
    levelled = waves - np.linspace(waves[:, 0], waves[:, -1], start - end, axis=1)
    return np.asarray(np.median(levelled, axis=0) * signal.windows.tukey(start - end, _P_TAPER))


def splice(ecg: Values, beats: Sequence[float], next_beat: float, seconds: float) -> Splice:
    """Delays the ECG after the last of `beats`, so that `next_beat` comes `seconds` after it.

    `beats` are the normal beats up to the silence. Their P wave goes on at the last RR interval.
    """
    last = beats[-1]
    interval = next_beat - last
    t_end = last + _T_END_AT_60_BPM * math.sqrt(interval)
    cut = round(min(t_end, next_beat - _P_WAVE[0]) * RATE)
    added = round((seconds - interval) * RATE)
    spliced = np.concatenate([ecg[:cut], np.full(added, ecg[cut]), ecg[cut:]])

    p_wave, p_waves = _p_wave(ecg, beats), np.zeros(len(spliced))
    first, step = round((next_beat - _P_WAVE[0]) * RATE), round(interval * RATE)
    for start in range(first, cut + added - len(p_wave), step):
        p_waves[start : start + len(p_wave)] = p_wave
    return Splice(spliced, p_waves, (last, next_beat + added / RATE))


def _places(truth: Annotations) -> list[int]:
    """The beats after which a silence may go: normal, as is the next, and far from any flutter."""
    times, classes = truth.beats.times, truth.beats.classes
    return [
        index
        for index, time in enumerate(times[:-1])
        if classes[index] == classes[index + 1] == "N"
        and _INTERVALS[0] <= times[index + 1] - time <= _INTERVALS[1]
        and _BEFORE <= time <= times[-1] - _AFTER
        and not spans.overlaps((time - _BEFORE, time + _AFTER), truth.flutter)
    ]


def _read(record: Path, selection: recording.Selection) -> Values:
    """Reads µV, and bridges missing samples."""
    samples = recording.read(record, selection).samples
    known = np.flatnonzero(samples > END)
    return np.asarray(np.interp(np.arange(len(samples)), known, samples[known]))


def _splice_at(record: Path, truth: Annotations, index: int, seconds: float) -> Splice:
    start = truth.beats.times[index] - _BEFORE
    ecg = _read(record, recording.Selection(start=start, duration=_BEFORE + _AFTER))
    times = np.subtract(truth.beats.times[: index + 2], start)
    is_normal = np.array(truth.beats.classes[: index + 1]) == "N"
    return splice(ecg, times[:-1][is_normal].tolist(), float(times[-1]), seconds)


class Noise:
    """Both leads of a noise record, at their recorded size."""

    def __init__(self, record: Path) -> None:
        self._leads = [_read(record, recording.Selection(channel=lead)) for lead in "01"]
        needed = _BEFORE + LENGTHS[1] + _AFTER
        if len(self._leads[0]) <= needed * RATE:
            raise InputError(f"{record} is too short: the noise must last more than {needed} s.")

    def draw(self, length: int, random: Random) -> Values:
        """Returns a random excerpt of either lead, around zero."""
        lead = self._leads[random.integers(len(self._leads))]
        start = random.integers(len(lead) - length + 1)
        excerpt = lead[start : start + length]
        return np.asarray(excerpt - excerpt.mean())


@dataclass(frozen=True)
class SilenceTest:
    """The same silences and noise under every condition, so that the conditions compare."""

    noise: Noise
    conditions: Sequence[Condition]
    per_record: int
    seed: int

    def run(self, device: ProtocolClient, record: Path) -> Iterator[Trial]:
        """Yields the record's trials, or none if it has no two normal beats to cut between."""
        truth = annotations.read(record)
        places = _places(truth)
        # Seeded by name, so that a record's silences do not depend on the other records.
        random = np.random.default_rng([self.seed, zlib.crc32(record.name.encode())])
        for _ in range(self.per_record if places else 0):
            index = places[random.integers(len(places))]
            seconds = math.exp(random.uniform(*np.log(LENGTHS)))
            spliced = _splice_at(record, truth, index, seconds)
            noise = self.noise.draw(len(spliced.ecg), random)
            quiet = spliced.ecg + random.normal(0, _HISS_MICROVOLTS, len(noise))
            for each in self.conditions:
                values = quiet + each.noise_size * noise + each.has_p_waves * spliced.p_waves
                observed = observe(device, np.rint(values).astype(np.int32))
                outcome = judge(spliced.silence, observed)
                yield Trial(record.name, truth.beats.times[index], seconds, each, outcome)
