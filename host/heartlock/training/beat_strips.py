"""The strips that the beat classifier learns from: each record, and many variations of it."""

from collections.abc import Callable, Iterator
from pathlib import Path

from heartlock.samples import RATE
from heartlock.training import strips
from heartlock.training.augment import atrial, electrodes, interference, pacing, rhythm, timing
from heartlock.training.augment.interference import Random, RecordedNoise, log_uniform
from heartlock.training.strips import Strip

AUGMENTED_WEIGHT = 0.4  # of augmented strips and the second lead; the annotated lead has 1

# A pair is a range to draw from.
_SINUS_SLOWING = (1.1, 2.2)
_INTERVAL_FACTOR = (0.7, 1.6)
_STRETCH = (0.85, 1.2)
_SNR_DB = (8, 24)
_STRIP_SECONDS = (30, 600)
_RUN_SINUS_SHARE = (0.1, 1)

_LEAD_CHANGE_CHANCE = 0.12
_FAILING_SINUS_CHANCE = 0.1  # in a strip that has no S beats of its own
_NOISE_CHANCE = 0.4
_LATE_START_CHANCE = 0.2


def _with_own_atrial_runs(strip: Strip, random: Random) -> Strip:
    if not atrial.has_run_sources(strip):
        return strip
    return rhythm.with_atrial_runs(strip, random, random.uniform(*_RUN_SINUS_SHARE))


def _at_another_rate(strip: Strip, random: Random) -> Strip:
    if random.random() < 2 / 3:
        return rhythm.with_slower_sinus(strip, log_uniform(random, *_SINUS_SLOWING))
    return rhythm.retimed(strip, log_uniform(random, *_INTERVAL_FACTOR))


# Each change of rhythm with its probability, in the order in which they are made.
_RHYTHM_CHANGES: list[tuple[Callable[[Strip, Random], Strip], float]] = [
    (_with_own_atrial_runs, 0.25),
    (rhythm.with_ventricular_runs, 0.3),
    (_at_another_rate, 0.45),
    (timing.with_rate_surges, 0.2),
    (timing.with_sinus_arrhythmia, 0.2),
    (atrial.with_atrial_ectopy, 0.12),
    (atrial.with_fibrillation, 0.1),
    (rhythm.with_synthetic_ectopics, 0.06),
    (rhythm.with_blocked_beats, 0.15),
    (pacing.with_paced_stretches, 0.05),
]


def _augmented(strip: Strip, other_lead: Strip, noise: RecordedNoise, random: Random) -> Strip:
    if random.random() < _LEAD_CHANGE_CHANCE:
        strip = electrodes.with_lead_changes(strip, other_lead, noise, random)
    else:
        for change, chance in _RHYTHM_CHANGES:
            strip = change(strip, random) if random.random() < chance else strip
    strip = rhythm.stretched(strip, log_uniform(random, *_STRETCH))
    values = strip.values + interference.broadband_noise(strip, random)
    if random.random() < _NOISE_CHANCE:
        values += noise.bursts(strip, random.uniform(*_SNR_DB), random)
    strip = strip.with_values(values)
    if random.random() < _LATE_START_CHANCE:
        strip = electrodes.put_on_late(strip, noise, random)
    return strip


def _mostly_ectopic(strip: Strip, random: Random) -> Strip:
    strip = atrial.with_failing_sinus_node(strip, random)
    return strip.with_values(strip.values + interference.broadband_noise(strip, random))


def of_record(
    record: Path, passes: int, noise: RecordedNoise, random: Random
) -> Iterator[tuple[Strip, float]]:
    """Yields each lead as recorded, and `passes` times their length of variations, with weights."""
    for leads in zip(*strips.read_leads(record), strict=True):
        first, second = leads[0], leads[-1]
        yield from zip(leads, (1, AUGMENTED_WEIGHT), strict=False)
        remaining = passes * len(first.values) / RATE
        while remaining > 0:
            seconds = log_uniform(random, *_STRIP_SECONDS)
            span = first.random_span(seconds, random)
            excerpt, other_lead = (
                rhythm.between_leads(first.cut(*span), second.cut(*span), random) for _ in range(2)
            )
            yield _augmented(excerpt, other_lead, noise, random), AUGMENTED_WEIGHT
            if atrial.has_run_sources(excerpt) or random.random() < _FAILING_SINUS_CHANCE:
                yield _mostly_ectopic(excerpt, random), AUGMENTED_WEIGHT
            remaining -= seconds
