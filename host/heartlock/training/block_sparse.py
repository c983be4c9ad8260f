"""The `block-sparse` method: random blocks of low-bit weights, with quantisation-aware training."""

from typing import Any

import keras
import numpy as np
import tensorflow as tf

from heartlock.datasets.people import Person
from heartlock.model.auth_recipes import BlockSparse, SparseLayer
from heartlock.model.layers import BLOCK_SIDE, PACKED_BITS
from heartlock.training import beat_set
from heartlock.training.optimise import Schedule, optimise, similarities

_STATISTICS_BEATS = 50_000
_EPSILON = 1e-8


def random_blocks(inputs: int, layer: SparseLayer, random: np.random.Generator) -> np.ndarray:
    """Returns a kernel mask that gives every neuron equally many blocks, spread over the inputs."""
    uses = np.zeros(inputs // BLOCK_SIDE)
    chosen = np.zeros((len(uses), layer.neurons // BLOCK_SIDE), np.float32)
    for column in chosen.T:
        column[np.argsort(uses + random.random(len(uses)))[: layer.blocks_per_row]] = 1
        uses += column
    return np.kron(chosen, np.ones((BLOCK_SIDE, BLOCK_SIDE), np.float32))


def _quantised(weights: Any, recipe: BlockSparse) -> Any:
    """Rounds weights to evenly spaced levels. Only those of over two bits include zero."""
    if recipe.weight_bits == 1:
        return tf.where(weights < 0, -recipe.weight_range, recipe.weight_range)
    if recipe.weight_bits == PACKED_BITS:
        step = 2 * recipe.weight_range / 3
        return (tf.floor(weights / step) + 0.5) * step
    step = recipe.weight_range / ((1 << recipe.weight_bits - 1) - 1)
    return tf.round(weights / step) * step


def separation_cost(cosines: Any) -> Any:
    """Minus the gap between the genuine and impostor means, over their summed deviations."""
    genuine = tf.linalg.diag_part(cosines)
    same_mean, same_variance = tf.nn.moments(genuine, [0])
    strangers = tf.cast(tf.size(cosines) - tf.size(genuine), tf.float32)
    other_mean = (tf.reduce_sum(cosines) - tf.reduce_sum(genuine)) / strangers
    squares = tf.reduce_sum((cosines - other_mean) ** 2) - tf.reduce_sum(
        (genuine - other_mean) ** 2
    )
    spread = tf.sqrt(same_variance + _EPSILON) + tf.sqrt(squares / strangers + _EPSILON)
    return -(same_mean - other_mean) / spread


def train(
    recipe: BlockSparse, people: list[Person], random: np.random.Generator
) -> tuple[keras.Model, dict[str, int]]:
    """Returns the trained network, and the number of people used from each database."""
    beats = beat_set.of_people(people, recipe, recipe.distorted_copies, random)
    sample = beats.sample(_STATISTICS_BEATS, random)
    standardise = keras.layers.Normalization(mean=sample.mean(0), variance=sample.var(0))
    start = keras.initializers.RandomUniform(-recipe.weight_range, recipe.weight_range)
    layers = [
        keras.layers.Dense(each.neurons, "relu", kernel_initializer=start) for each in recipe.layers
    ]
    values = inputs = keras.Input(sample.shape[1:])
    for layer in (standardise, *layers):
        values = layer(values)
    masks = [
        random_blocks(layer.kernel.shape[0], plan, random)
        for layer, plan in zip(layers, recipe.layers, strict=True)
    ]
    dropout = keras.layers.Dropout(recipe.dropout)

    def loss(batch: Any) -> Any:
        hidden = standardise(batch)
        for layer, mask in zip(layers, masks, strict=True):
            # The gradient passes straight through the rounding.
            kernel = layer.kernel + tf.stop_gradient(
                _quantised(layer.kernel, recipe) - layer.kernel
            )
            hidden = tf.nn.relu(hidden @ (kernel * mask) + layer.bias)
            hidden = dropout(hidden, training=layer is layers[0])
        return separation_cost(similarities(hidden))

    def clip() -> None:
        for layer in layers:
            limit = recipe.weight_range
            layer.kernel.assign(tf.clip_by_value(layer.kernel, -limit, limit))

    model = keras.Model(inputs, values)
    optimise(
        model.trainable_variables,
        loss,
        lambda _: beats.pairs(recipe.people_per_batch, random)[1],
        Schedule(f"Training {recipe.name}", recipe.steps, recipe.learning_rate),
        clip,
    )
    for layer, mask in zip(layers, masks, strict=True):
        layer.kernel.assign(_quantised(layer.kernel, recipe) * mask)
    return model, beats.people_by_database
