"""The `af` method: atrial fibrillation, and flutter that conducts irregularly."""

from pathlib import Path

import keras
import numpy as np

from heartlock.datasets import splits
from heartlock.model.recipe import AtrialFibrillation
from heartlock.native import monitor_models
from heartlock.native.core_binding import CoreModel
from heartlock.records.conversion import to_samples
from heartlock.samples import RATE, Samples
from heartlock.training import af_strips, perceptron, strips
from heartlock.training.augment.interference import Random, RecordedNoise, log_uniform
from heartlock.training.augment.visit import distorted
from heartlock.training.perceptron import Examples
from heartlock.training.strips import Strip
from heartlock.util.progress import tracked

_STRETCH = (0.85, 1.2)
_SKIP_SECONDS_MAX = 8

_WINDOW_BEATS = 32
_MIXED_SHARE = (0.3, 0.7)  # a window with this share of beats in AF is not learnt from
_STRIP_WINDOW_WEIGHT = 0.15  # a short record has 1 for all its windows


def _versions(record: Path, passes: int, random: Random) -> list[Samples]:
    """The record, and `passes` distorted copies."""
    values = strips.read_values(record, None)
    versions = [to_samples(values, RATE)]
    for _ in range(passes):
        shortened = values[random.integers(min(_SKIP_SECONDS_MAX * RATE, len(values) // 2)) :]
        versions.append(
            distorted(to_samples(shortened, RATE * log_uniform(random, *_STRETCH)), random)
        )
    return versions


def _of_short_record(core_model: CoreModel, versions: list[Samples], label: str) -> Examples:
    """Every window takes the record's label."""
    rows = np.concatenate([core_model.inputs(version).rows for version in versions])
    # Give records equal total weight, although a fast rate or a long record has more windows.
    weight = len(versions) / max(len(rows), len(versions))
    return Examples.of(rows, np.full((len(rows), 1), label == splits.AF_LABEL), weight)


def _of_strip(core_model: CoreModel, strip: Strip) -> Examples:
    """Each window takes the label of most of its conducted beats."""
    seen = core_model.inputs(strip.samples())
    ends = np.searchsorted(strip.times, seen.times)

    def count_in_windows(is_counted: np.ndarray) -> np.ndarray:
        running = np.concatenate([[0], np.cumsum(is_counted)])
        return np.asarray(running[ends] - running[np.maximum(ends - _WINDOW_BEATS, 0)])

    conducted = np.maximum(count_in_windows(strip.classes != "V"), 1)
    shares = count_in_windows(strip.classes == af_strips.IN_AF) / conducted
    is_af = shares > _MIXED_SHARE[1]
    kept = is_af | (shares < _MIXED_SHARE[0])
    return Examples.of(seen.rows[kept], is_af[kept, None], _STRIP_WINDOW_WEIGHT)


def train(
    recipe: AtrialFibrillation, data: Path, random: Random
) -> tuple[keras.Model, dict[str, int]]:
    """Returns the trained classifier, and the number of records used from each database."""
    handheld, holter = splits.rhythm_training_records(data), splits.ds1_records(data)
    core_model, noise = monitor_models.starter(recipe), RecordedNoise(data)
    parts = [
        _of_short_record(core_model, _versions(each.record, recipe.passes, random), each.label)
        for each in tracked(handheld, "Cutting hand-held records")
    ]
    for record in tracked(holter, "Cutting Holter records"):
        variations = af_strips.of_record(record, recipe.passes, noise, random)
        parts += [_of_strip(core_model, strip) for strip in variations]
    model = perceptron.build(recipe)
    perceptron.fit(model, recipe, Examples.joined(parts), random)

    records = [each.record for each in handheld] + holter
    return model, splits.count_by_database(records) | {"nstdb": len(splits.NOISE)}
