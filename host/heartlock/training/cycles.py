"""The `cycles` method: our own block-sparse network on the mean of a few rate-normalised beats."""

from typing import Any

import keras
import numpy as np
import tensorflow as tf

from heartlock.datasets.people import Person
from heartlock.model import blob
from heartlock.model.auth_recipes import Cycles
from heartlock.model.layers import BLOCK_SIDE
from heartlock.training.augment.people import Population
from heartlock.training.beat_set import Batch
from heartlock.training.optimise import Masks, Schedule, optimise, similarities

_STATISTICS_BATCHES = 20

# Blocks are dropped a few at a time, between these shares of the training.
_PRUNING_FROM = 0.15
_PRUNING_TO = 0.6
_PRUNING_INTERVAL = 50


def _build(recipe: Cycles, sample: Batch) -> tuple[keras.Model, list[Any]]:
    inputs = keras.Input((blob.CYCLE_LENGTH,))
    # Scale only half way to unit variance: full scaling amplifies the noise in a beat's flat parts.
    variance = sample.std(axis=0) * sample.std(axis=0).mean()
    values = keras.layers.Normalization(mean=sample.mean(axis=0), variance=variance)(inputs)
    layers = [
        keras.layers.Dense(plan.neurons, None if plan is recipe.layers[-1] else "relu")
        for plan in recipe.layers
    ]
    for layer in layers:
        values = layer(values)
    return keras.Model(inputs, values), layers


def strongest_blocks(kernel: np.ndarray, count: int) -> np.ndarray:
    """A mask of the `count` blocks with the biggest weights, for each block of neurons."""
    blocks = kernel.reshape(len(kernel) // BLOCK_SIDE, BLOCK_SIDE, -1, BLOCK_SIDE)
    ranks = np.argsort(np.argsort(-(blocks**2).sum(axis=(1, 3)), axis=0, kind="stable"), axis=0)
    return np.kron(ranks < count, np.ones((BLOCK_SIDE, BLOCK_SIDE)))


def one_threshold_loss(cosines: Any, temperature: float, margin: float) -> Any:
    """InfoNCE against all impostor pairs in the batch, since all users share one threshold."""
    people = tf.shape(cosines)[0]
    strangers = tf.exp(cosines / temperature) * (1 - tf.eye(people))
    impostor_level = tf.math.log(tf.reduce_sum(strangers) / tf.cast(people, tf.float32))
    return tf.reduce_mean(
        tf.nn.softplus(impostor_level - (tf.linalg.diag_part(cosines) - margin) / temperature)
    )


def train(
    recipe: Cycles, people: list[Person], random: np.random.Generator
) -> tuple[keras.Model, dict[str, int]]:
    """Returns the trained network, and the number of people used from each database."""
    population = Population(people, recipe, random)
    batches = [population.pairs(recipe.people_per_batch) for _ in range(_STATISTICS_BATCHES)]
    model, layers = _build(recipe, np.concatenate(batches))
    masks = Masks(layers)

    def prune(step: int) -> None:
        progress = np.interp(step / recipe.steps, [_PRUNING_FROM, _PRUNING_TO], [0, 1])
        for index, (layer, plan) in enumerate(zip(layers, recipe.layers, strict=True)):
            spare = max(layer.kernel.shape[0] // BLOCK_SIDE - plan.blocks_per_row, 0)
            count = plan.blocks_per_row + round(spare * (1 - progress) ** 2)
            masks.keep(index, strongest_blocks(layer.kernel.numpy(), count))

    def batch_for(step: int) -> Batch:
        if step % _PRUNING_INTERVAL == 0 or step == recipe.steps - 1:
            prune(step)
        return population.pairs(recipe.people_per_batch)

    optimise(
        model.trainable_variables,
        lambda batch: one_threshold_loss(
            similarities(model(batch)), recipe.temperature, recipe.margin
        ),
        batch_for,
        Schedule(
            f"Training {recipe.name}", recipe.steps, recipe.learning_rate, recipe.weight_decay
        ),
        masks.apply,
    )
    return model, population.people_by_database
