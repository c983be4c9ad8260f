"""Long strips for the AF model, in which each beat is known to be in AF or not."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from heartlock.datasets import annotations
from heartlock.samples import RATE
from heartlock.training import strips
from heartlock.training.augment import atrial, interference, pacing, rhythm, timing
from heartlock.training.augment.interference import Random, RecordedNoise, log_uniform
from heartlock.training.strips import Strip

IN_AF = "A"  # the class given here to a conducted beat in atrial fibrillation or flutter

_RHYTHMS = ("AFIB", "AFL")

# A pair is a range to draw from.
_STRIP_SECONDS = (40, 300)
_STRETCH = (0.85, 1.2)
_SNR_DB = (10, 24)
_NOISE_CHANCE = 0.3

# Each change of a sinus rhythm with its probability, in the order in which they are made.
_RHYTHM_CHANGES: list[tuple[Callable[[Strip, Random], Strip], float]] = [
    (timing.with_rate_surges, 0.2),
    (timing.with_sinus_arrhythmia, 0.35),
    (atrial.with_atrial_ectopy, 0.35),
    (atrial.with_failing_sinus_node, 0.15),
    (partial(atrial.with_fibrillation, label=IN_AF), 0.3),
    (rhythm.with_synthetic_ectopics, 0.1),
    (rhythm.with_blocked_beats, 0.1),
    (pacing.with_paced_stretches, 0.05),
]


def _read(record: Path, lead: str) -> Strip:
    strip = strips.read_whole(record, lead)
    in_af = np.zeros(len(strip.times), bool)
    for name, (start, end) in annotations.read(record).rhythms:
        if name in _RHYTHMS:
            in_af |= (strip.times >= start * RATE) & (strip.times < end * RATE)
    return replace(strip, classes=np.where(in_af & (strip.classes != "V"), IN_AF, strip.classes))


def _augmented(strip: Strip, noise: RecordedNoise, random: Random) -> Strip:
    if IN_AF not in strip.classes:
        for change, chance in _RHYTHM_CHANGES:
            strip = change(strip, random) if random.random() < chance else strip
    strip = rhythm.stretched(strip, log_uniform(random, *_STRETCH))
    values = strip.values + interference.broadband_noise(strip, random)
    if random.random() < _NOISE_CHANCE:
        values += noise.bursts(strip, random.uniform(*_SNR_DB), random)
    return strip.with_values(values)


def of_record(record: Path, passes: int, noise: RecordedNoise, random: Random) -> Iterator[Strip]:
    """Yields both leads as recorded, and `passes` times their length of variations."""
    first, second = (_read(record, lead) for lead in strips.LEADS)
    yield from (first, second)
    remaining = passes * len(first.values) / RATE
    while remaining > 0:
        seconds = log_uniform(random, *_STRIP_SECONDS)
        span = first.random_span(seconds, random)
        excerpt = rhythm.between_leads(first.cut(*span), second.cut(*span), random)
        yield _augmented(excerpt, noise, random)
        remaining -= seconds
