"""The `beats` and `coprocessor` methods: the five AAMI classes of beat."""

from collections.abc import Iterable
from pathlib import Path

import keras
import numpy as np

from heartlock.datasets import splits
from heartlock.datasets.aami import CLASSES, WINDOW_SECONDS
from heartlock.model.recipe import Beats, Coprocessor
from heartlock.native import monitor_models
from heartlock.native.core_binding import CoreModel
from heartlock.samples import RATE
from heartlock.training import beat_strips, perceptron, strips
from heartlock.training.augment.interference import RecordedNoise
from heartlock.training.perceptron import Examples
from heartlock.training.strips import Strip
from heartlock.util.progress import tracked

Random = np.random.Generator

_SINUS_BEATS_MIN = 3
# shares of a record's beats at which a class has weight 1
_REFERENCE_SHARES = {"S": 0.065, "V": 0.1}
_SHARE_RATIO_MAX = 4  # limits the weight of a class that is rarer than that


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
    kept &= (labels != "S") | (np.cumsum(strip.classes == "N")[owner] >= _SINUS_BEATS_MIN)
    targets = labels[:, None] == np.array(list(CLASSES))
    return Examples.of(seen.rows[kept], targets[kept], weight)


def _weighted(examples: Examples, class_weights: tuple[float, ...]) -> Examples:
    weights = examples.weights * (examples.targets @ np.array(class_weights))
    return Examples.of(examples.rows, examples.targets, weights)


def _class_balanced(examples: Examples, beats: float) -> Examples:
    """Reweights one record's S and V beats, so that records with many do not dominate.

    `beats` is the weight of all its beats. Most are usual ones, which give no example.
    """
    shares = examples.weights @ examples.targets / beats
    factors = np.ones(len(CLASSES))
    for name, reference_share in _REFERENCE_SHARES.items():
        index = CLASSES.index(name)
        factors[index] = np.sqrt(
            reference_share / max(shares[index], reference_share / _SHARE_RATIO_MAX)
        )
    return _weighted(examples, tuple(factors))


def _of_record(recipe: Beats, record: Path, noise: RecordedNoise, random: Random) -> Examples:
    core_model = monitor_models.starter(recipe)
    parts, beats = [], 0.0
    for strip, weight in beat_strips.of_record(record, recipe.passes, noise, random):
        parts.append(_examples(core_model, strip, weight))
        beats += weight * len(strip.times)
    return _class_balanced(Examples.joined(parts), beats)


def collect(recipe: Beats, data: Path, random: Random) -> dict[Path, Examples]:
    """Returns the examples of each training record."""
    records = splits.monitor_training_records(data)
    noise = RecordedNoise(data)
    return {
        record: _of_record(recipe, record, noise, random)
        for record in tracked(records, "Cutting beats")
    }


def fit(recipe: Beats | Coprocessor, parts: Iterable[Examples], random: Random) -> keras.Model:
    """Trains a new network on the examples, with the recipe's class weights."""
    model = perceptron.build(recipe)
    examples = _weighted(Examples.joined(list(parts)), recipe.class_weights)
    perceptron.fit(model, recipe, examples, random)
    return model


def train(recipe: Beats, data: Path, random: Random) -> tuple[keras.Model, dict[str, int]]:
    """Returns the trained classifier, and the number of records used from each database."""
    by_record = collect(recipe, data, random)
    counts = splits.count_by_database(list(by_record)) | {"nstdb": len(splits.NOISE)}
    return fit(recipe, by_record.values(), random), counts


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
    return fit(recipe, parts, random), splits.count_by_database(records)
