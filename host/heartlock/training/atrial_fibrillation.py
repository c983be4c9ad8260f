"""The `af` method: atrial fibrillation. Every window of a record takes the record's label."""

from pathlib import Path

import keras
import numpy as np

from heartlock.datasets import splits
from heartlock.datasets.splits import Labelled
from heartlock.model.recipe import AtrialFibrillation
from heartlock.native import monitor_models
from heartlock.native.core_binding import CoreModel
from heartlock.records.conversion import to_samples
from heartlock.samples import RATE
from heartlock.training import perceptron, strips
from heartlock.training.augment.interference import log_uniform
from heartlock.training.augment.visit import distorted
from heartlock.training.perceptron import Examples
from heartlock.util.progress import tracked

_STRETCH = (0.85, 1.2)
_SKIP_SECONDS_MAX = 8


def collect(
    core_model: CoreModel, labelled: Labelled, passes: int, random: np.random.Generator
) -> Examples:
    """Returns the windows of one record and of `passes` distorted copies."""
    values = strips.read_values(labelled.record, None)
    versions = [to_samples(values, RATE)]
    for _ in range(passes):
        shortened = values[random.integers(min(_SKIP_SECONDS_MAX * RATE, len(values) // 2)) :]
        versions.append(
            distorted(to_samples(shortened, RATE * log_uniform(random, *_STRETCH)), random)
        )
    rows = np.concatenate([core_model.inputs(version).rows for version in versions])
    # Give records equal total weight, although a fast rate or a long record has more windows.
    weight = len(versions) / max(len(rows), len(versions))
    return Examples.of(rows, np.full((len(rows), 1), labelled.label == "A"), weight)


def train(
    recipe: AtrialFibrillation, data: Path, random: np.random.Generator
) -> tuple[keras.Model, dict[str, int]]:
    """Returns the trained classifier, and the number of records used from each database."""
    records = splits.rhythm_training_records(data)
    core_model = monitor_models.starter(recipe)
    parts = [
        collect(core_model, each, recipe.passes, random)
        for each in tracked(records, "Cutting windows")
    ]
    model = perceptron.build(recipe)
    perceptron.fit(model, recipe, Examples.joined(parts), random)
    return model, splits.count_by_database([each.record for each in records])
