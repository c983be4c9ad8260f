"""The `beats` and `coprocessor` methods: the five AAMI classes of beat."""

from pathlib import Path

import keras
import numpy as np

from heartlock.datasets import splits
from heartlock.datasets.aami import CLASSES, WINDOW_SECONDS
from heartlock.model.recipe import Beats, Coprocessor
from heartlock.native import monitor_models
from heartlock.native.core_binding import CoreModel
from heartlock.samples import RATE
from heartlock.training import perceptron, strips
from heartlock.training.augment import interference, rhythm
from heartlock.training.augment.interference import RecordedNoise, log_uniform
from heartlock.training.perceptron import Examples
from heartlock.training.strips import Strip
from heartlock.util.progress import tracked

Random = np.random.Generator

# The probability of each augmentation.
_CHANCES = {
    "atrial runs": 0.3,
    "ventricular runs": 0.3,
    "synthetic ectopics": 0.06,
    "slower sinus": 0.3,
    "retime": 0.3,
    "block": 0.2,
    "noise": 0.4,
}
_SINUS_SLOWING = (1.1, 2.2)
_INTERVAL_FACTOR = (0.7, 1.6)
_STRETCH = (0.85, 1.2)
_SNR_DB = (8, 24)
_STRIP_SECONDS = (30, 600)
_RUN_SOURCES_MIN = 3  # S beats that a strip needs to be given atrial runs
_SINUS_BEATS_MIN = 3
# shares of a record's beats at which a class has weight 1
_REFERENCE_SHARES = {"S": 0.065, "V": 0.1}
_SHARE_RATIO_MAX = 1.7  # limits the weight of a class that is rarer than that
_FAILING_SINUS_SHARE = (0, 0.2)

_AUGMENTED_WEIGHT = 0.4  # of augmented strips and the second lead; the annotated lead has 1


def _augmented(strip: Strip, noise: RecordedNoise, random: Random) -> Strip:
    happens = {name: random.random() < chance for name, chance in _CHANCES.items()}
    if happens["atrial runs"] and np.sum(strip.classes == "S") >= _RUN_SOURCES_MIN:
        strip = rhythm.with_atrial_runs(strip, random, random.uniform(0.1, 1))
    if happens["ventricular runs"]:
        strip = rhythm.with_ventricular_runs(strip, random)
    if happens["slower sinus"]:
        strip = rhythm.with_slower_sinus(strip, log_uniform(random, *_SINUS_SLOWING))
    elif happens["retime"]:
        strip = rhythm.retimed(strip, log_uniform(random, *_INTERVAL_FACTOR))
    if happens["synthetic ectopics"]:
        strip = rhythm.with_synthetic_ectopics(strip, random)
    if happens["block"]:
        strip = rhythm.with_blocked_beats(strip, random)
    strip = rhythm.stretched(strip, log_uniform(random, *_STRETCH))
    values = strip.values + interference.broadband_noise(strip, random)
    if happens["noise"]:
        values += noise.bursts(strip, random.uniform(*_SNR_DB), random)
    return strip.with_values(values)


def _mostly_ectopic(strip: Strip, random: Random) -> Strip:
    """Imitates a failing sinus node: atrial runs are most of the rhythm, and set its mean rate."""
    strip = rhythm.with_atrial_runs(strip, random, random.uniform(*_FAILING_SINUS_SHARE))
    strip = rhythm.with_slower_sinus(strip, log_uniform(random, 1, _SINUS_SLOWING[1]))
    strip = rhythm.retimed(strip, log_uniform(random, 1, _INTERVAL_FACTOR[1]))
    return strip.with_values(strip.values + interference.broadband_noise(strip, random))


def _examples(
    core_model: CoreModel, strip: Strip, weight: float, hold_out_every: int = 0
) -> Examples:
    """Labels the core's detections. A false one is Q, so that it is not learnt as ectopic."""
    seen = core_model.inputs(strip.samples())
    if len(strip.times) == 0:
        return Examples.of(seen.rows[:0], np.zeros((0, len(CLASSES))))
    owner = strips.nearest(strip.times, seen.times)
    matched = np.abs(strip.times[owner] - seen.times) <= WINDOW_SECONDS * RATE
    labels = np.where(matched, strip.classes[owner], "Q")
    kept = owner % hold_out_every != 0 if hold_out_every else np.ones(len(owner), bool)
    # Drop S beats that precede the first sinus beats: there is no normal rhythm to compare with.
    kept &= (labels != "S") | (np.cumsum(labels == "N") >= _SINUS_BEATS_MIN)
    targets = labels[:, None] == np.array(list(CLASSES))
    return Examples.of(seen.rows[kept], targets[kept], weight)


def _weighted(examples: Examples, class_weights: tuple[float, ...]) -> Examples:
    weights = examples.weights * (examples.targets @ np.array(class_weights))
    return Examples.of(examples.rows, examples.targets, weights)


def _class_balanced(examples: Examples) -> Examples:
    """Reweights one record's S and V beats, so that records with many do not dominate."""
    shares = examples.weights @ examples.targets / examples.weights.sum()
    factors = np.ones(len(CLASSES))
    for name, reference_share in _REFERENCE_SHARES.items():
        index = CLASSES.index(name)
        factors[index] = np.sqrt(
            reference_share / max(shares[index], reference_share / _SHARE_RATIO_MAX)
        )
    return _weighted(examples, tuple(factors))


def collect(recipe: Beats, record: Path, noise: RecordedNoise, random: Random) -> Examples:
    """Returns one record's examples: both leads as recorded, and augmented excerpts."""
    core_model = monitor_models.starter(recipe)
    parts = []
    for first, second in zip(*(strips.read(record, lead) for lead in strips.LEADS), strict=True):
        parts += [_examples(core_model, first, 1), _examples(core_model, second, _AUGMENTED_WEIGHT)]
        remaining = recipe.passes * len(first.values) / RATE
        while remaining > 0:
            seconds = log_uniform(random, *_STRIP_SECONDS)
            excerpt = rhythm.between_leads(first, second, seconds, random)
            parts.append(
                _examples(core_model, _augmented(excerpt, noise, random), _AUGMENTED_WEIGHT)
            )
            if np.sum(excerpt.classes == "S") >= _RUN_SOURCES_MIN:
                parts.append(
                    _examples(core_model, _mostly_ectopic(excerpt, random), _AUGMENTED_WEIGHT)
                )
            remaining -= seconds
    return _class_balanced(Examples.joined(parts))


def train(recipe: Beats, data: Path, random: Random) -> tuple[keras.Model, dict[str, int]]:
    """Returns the trained classifier, and the number of records used from each database."""
    records = splits.beat_training_records(data)
    noise = RecordedNoise(data)
    parts = [collect(recipe, record, noise, random) for record in tracked(records, "Cutting beats")]
    model = perceptron.build(recipe)
    perceptron.fit(model, recipe, _weighted(Examples.joined(parts), recipe.class_weights), random)
    return model, splits.count_by_database(records) | {"nstdb": len(splits.NOISE)}


def train_coprocessor(
    recipe: Coprocessor, data: Path, random: Random
) -> tuple[keras.Model, dict[str, int]]:
    """Like `train`, but as the paper does: on one lead of MIT-BIH, without augmentation."""
    names = splits.DS1 + splits.DS2 if recipe.class_oriented else splits.DS1
    records = [each for each in splits.annotated_records(data / "mitdb") if each.name in names]
    hold_out_every = splits.CLASS_ORIENTED_STEP if recipe.class_oriented else 0
    core_model = monitor_models.starter(recipe)
    parts = [
        _examples(core_model, strips.read_whole(record, None), 1, hold_out_every)
        for record in tracked(records, "Cutting beats")
    ]
    model = perceptron.build(recipe)
    perceptron.fit(model, recipe, _weighted(Examples.joined(parts), recipe.class_weights), random)
    return model, splits.count_by_database(records)
