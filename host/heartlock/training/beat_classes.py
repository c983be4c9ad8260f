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

# How often each change is made.
_CHANCES = {
    "atrial runs": 0.3,
    "ventricular runs": 0.3,
    "drawn ectopics": 0.06,
    "slower sinus": 0.3,
    "retime": 0.3,
    "block": 0.2,
    "noise": 0.4,
}
_SINUS_SLOWING = (1.1, 2.2)
_INTERVAL_FACTOR = (0.7, 1.6)
_WIDTH = (0.85, 1.2)
_DECIBELS = (8, 24)
_STRIP_SECONDS = (30, 600)
_RUN_SOURCES_MIN = 3
_SINUS_BEATS_MIN = 3
_PLENTY = {"S": 0.065, "V": 0.1}  # as shares of a record's beats
_RARITY_MAX = 1.7
_FAILING_SINUS_SHARE = (0, 0.2)

_OTHER_WEIGHT = 0.4  # against the lead that the beats were labelled on


def _varied(strip: Strip, noise: RecordedNoise, random: Random) -> Strip:
    happens = {name: random.random() < chance for name, chance in _CHANCES.items()}
    if happens["atrial runs"] and np.sum(strip.classes == "S") >= _RUN_SOURCES_MIN:
        strip = rhythm.with_atrial_runs(strip, random, random.uniform(0.1, 1))
    if happens["ventricular runs"]:
        strip = rhythm.with_ventricular_runs(strip, random)
    if happens["slower sinus"]:
        strip = rhythm.with_slower_sinus(strip, log_uniform(random, *_SINUS_SLOWING))
    elif happens["retime"]:
        strip = rhythm.retimed(strip, log_uniform(random, *_INTERVAL_FACTOR))
    if happens["drawn ectopics"]:
        strip = rhythm.with_drawn_ectopics(strip, random)
    if happens["block"]:
        strip = rhythm.with_blocked_beats(strip, random)
    strip = rhythm.stretched(strip, log_uniform(random, *_WIDTH))
    values = strip.values + interference.hiss(strip, random)
    if happens["noise"]:
        values += noise.bursts(strip, random.uniform(*_DECIBELS), random)
    return strip.with_values(values)


def _mostly_ectopic(strip: Strip, random: Random) -> Strip:
    """A failing sinus node, where atrial runs are most of the rhythm and so set the average."""
    strip = rhythm.with_atrial_runs(strip, random, random.uniform(*_FAILING_SINUS_SHARE))
    strip = rhythm.with_slower_sinus(strip, log_uniform(random, 1, _SINUS_SLOWING[1]))
    strip = rhythm.retimed(strip, log_uniform(random, 1, _INTERVAL_FACTOR[1]))
    return strip.with_values(strip.values + interference.hiss(strip, random))


def _examples(core_model: CoreModel, strip: Strip, weight: float, spare_every: int = 0) -> Examples:
    """A detection that is no beat is labelled Q, so that it is not taken for an ectopic one."""
    seen = core_model.inputs(strip.samples())
    if len(strip.times) == 0:
        return Examples.of(seen.rows[:0], np.zeros((0, len(CLASSES))))
    owner = strips.nearest(strip.times, seen.times)
    matched = np.abs(strip.times[owner] - seen.times) <= WINDOW_SECONDS * RATE
    labels = np.where(matched, strip.classes[owner], "Q")
    kept = owner % spare_every != 0 if spare_every else np.ones(len(owner), bool)
    # Until some sinus beats have passed, nothing can show that a rhythm is not the wearer's own.
    kept &= (labels != "S") | (np.cumsum(labels == "N") >= _SINUS_BEATS_MIN)
    targets = labels[:, None] == np.array(list(CLASSES))
    return Examples.of(seen.rows[kept], targets[kept], weight)


def _weighted(examples: Examples, class_weights: tuple[float, ...]) -> Examples:
    weights = examples.weights * (examples.targets @ np.array(class_weights))
    return Examples.of(examples.rows, examples.targets, weights)


def _evened_out(examples: Examples) -> Examples:
    """One patient's thousandth ectopic beat teaches less than another's tenth."""
    shares = examples.weights @ examples.targets / examples.weights.sum()
    factors = np.ones(len(CLASSES))
    for name, plenty in _PLENTY.items():
        index = CLASSES.index(name)
        factors[index] = np.sqrt(plenty / max(shares[index], plenty / _RARITY_MAX))
    return _weighted(examples, tuple(factors))


def collect(recipe: Beats, record: Path, noise: RecordedNoise, random: Random) -> Examples:
    core_model = monitor_models.starter(recipe)
    parts = []
    for first, second in zip(*(strips.read(record, lead) for lead in strips.LEADS), strict=True):
        parts += [_examples(core_model, first, 1), _examples(core_model, second, _OTHER_WEIGHT)]
        remaining = recipe.passes * len(first.values) / RATE
        while remaining > 0:
            seconds = log_uniform(random, *_STRIP_SECONDS)
            excerpt = rhythm.between_leads(first, second, seconds, random)
            parts.append(_examples(core_model, _varied(excerpt, noise, random), _OTHER_WEIGHT))
            if np.sum(excerpt.classes == "S") >= _RUN_SOURCES_MIN:
                parts.append(_examples(core_model, _mostly_ectopic(excerpt, random), _OTHER_WEIGHT))
            remaining -= seconds
    return _evened_out(Examples.joined(parts))


def train(recipe: Beats, data: Path, random: Random) -> tuple[keras.Model, dict[str, int]]:
    records = splits.beat_training_records(data)
    noise = RecordedNoise(data)
    parts = [collect(recipe, record, noise, random) for record in tracked(records, "Cutting beats")]
    model = perceptron.build(recipe)
    perceptron.fit(model, recipe, _weighted(Examples.joined(parts), recipe.class_weights), random)
    return model, splits.count_by_database(records) | {"nstdb": len(splits.NOISE)}


def train_coprocessor(
    recipe: Coprocessor, data: Path, random: Random
) -> tuple[keras.Model, dict[str, int]]:
    """As its paper does: on MIT-BIH alone, one lead, with no variations."""
    names = splits.DS1 + splits.DS2 if recipe.class_oriented else splits.DS1
    records = [each for each in splits.annotated_records(data / "mitdb") if each.name in names]
    spare_every = splits.CLASS_ORIENTED_STEP if recipe.class_oriented else 0
    core_model = monitor_models.starter(recipe)
    parts = [
        _examples(core_model, strips.read_whole(record, None), 1, spare_every)
        for record in tracked(records, "Cutting beats")
    ]
    model = perceptron.build(recipe)
    perceptron.fit(model, recipe, _weighted(Examples.joined(parts), recipe.class_weights), random)
    return model, splits.count_by_database(records)
