"""Weighs the windows, and fits the network to them."""

from pathlib import Path

import keras
import numpy as np

from heartlock.datasets import splits
from heartlock.model import blob, network
from heartlock.model.recipe import VentricularFibrillation
from heartlock.native import monitor_models
from heartlock.training import keras_files, perceptron
from heartlock.training.perceptron import Examples
from heartlock.training.ventricular.windows import Collector, Source

Random = np.random.Generator

# A record's windows of one class count as their number to this power, so that neither a long
# fibrillation nor a noisy record outweighs the other patients.
_COUNT_POWER = 0.6

_POSITIVE_WEIGHT = 0.4  # of the positive windows together, against 1 for the negative ones
_BEST_WINDOW_WEIGHT = 3


def _weighted(examples: Examples) -> Examples:
    is_positive = examples.targets[:, 0] > 0
    counts = np.where(is_positive, is_positive.sum(), (~is_positive).sum())
    return Examples.of(examples.rows, examples.targets, counts ** (_COUNT_POWER - 1))


def _balanced(parts: list[Examples]) -> Examples:
    examples = Examples.joined([_weighted(part) for part in parts])
    is_positive = examples.targets[:, 0] > 0
    ratio = examples.weights[~is_positive].sum() / examples.weights[is_positive].sum()
    factors = np.where(is_positive, _POSITIVE_WEIGHT * ratio, 1)
    return Examples.of(examples.rows, examples.targets, examples.weights * factors)


def _best_windows(branches: list[network.Branch], source: Source) -> Examples:
    """A true alarm says only that some window is positive. This takes the network's choice."""
    one = blob.INPUT_ONE[blob.Form.FEATURES]
    rows = [bag[network.run(branches, bag / one)[:, 0].argmax()] for bag in source.bags]
    rows *= _BEST_WINDOW_WEIGHT
    return Examples.of(np.array(rows), np.tile([1, np.nan], (len(rows), 1)))


def collect(recipe: VentricularFibrillation, data: Path, random: Random) -> list[Source]:
    """Returns the windows of every training record, apart, so that some can be held out."""
    return Collector(monitor_models.starter(recipe), data, recipe.passes, random).sources()


def fit(recipe: VentricularFibrillation, sources: list[Source], random: Random) -> keras.Model:
    """Fits twice: the second time also to the windows that the first picks from true alarms."""
    parts = [source.examples for source in sources]
    first = perceptron.build(recipe)
    perceptron.fit(first, recipe, _balanced(parts), random)
    branches = keras_files.branches_of(first)
    parts += [_best_windows(branches, source) for source in sources if source.bags]
    model = perceptron.build(recipe)
    perceptron.fit(model, recipe, _balanced(parts), random)
    return model


def train(
    recipe: VentricularFibrillation, data: Path, random: Random
) -> tuple[keras.Model, dict[str, int]]:
    """Returns the trained network, and the number of records used from each database."""
    sources = collect(recipe, data, random)
    counts = splits.count_by_database([source.record for source in sources])
    return fit(recipe, sources, random), counts | {"nstdb": len(splits.NOISE)}
