"""Trains the small dense networks of the monitor."""

from dataclasses import dataclass
from typing import Any

import keras
import numpy as np
import tensorflow as tf
from numpy.typing import NDArray

from heartlock.model import blob
from heartlock.model.recipe import MonitorRecipe
from heartlock.native.core_binding import Rows
from heartlock.util.progress import tracked

_BATCH_SIZE = 512
_STEPS_PER_CALL = 100


@dataclass(frozen=True)
class Examples:
    """Network inputs with their targets and sampling weights."""

    rows: Rows
    targets: NDArray[np.float32]  # a row of probabilities for each input row; NaN if unknown
    weights: NDArray[np.float32]

    @classmethod
    def of(cls, rows: Rows, targets: Any, weights: Any = 1) -> "Examples":
        """Builds examples from one weight for all rows, or one for each."""
        each = np.broadcast_to(np.asarray(weights, np.float32), len(rows))
        return cls(rows, np.asarray(targets, np.float32), each)

    @classmethod
    def joined(cls, parts: list["Examples"]) -> "Examples":
        """Concatenates several sets of examples."""
        return cls(
            np.concatenate([part.rows for part in parts]),
            np.concatenate([part.targets for part in parts]),
            np.concatenate([part.weights for part in parts]),
        )


def build(recipe: MonitorRecipe) -> keras.Model:
    """Returns an untrained ReLU network whose outputs are logits."""
    values = inputs = keras.Input((recipe.segment.length,))
    for width in recipe.hidden:
        values = keras.layers.Dense(width, "relu")(values)
    return keras.Model(inputs, keras.layers.Dense(blob.OUTPUT_COUNTS[recipe.task])(values))


def fit(
    model: keras.Model, recipe: MonitorRecipe, examples: Examples, random: np.random.Generator
) -> None:
    """Trains on batches drawn by weight: with softmax for beat classes, and otherwise sigmoids."""
    schedule = keras.optimizers.schedules.CosineDecay(recipe.learning_rate, recipe.steps)
    optimizer = keras.optimizers.AdamW(schedule, weight_decay=recipe.weight_decay)
    optimizer.build(model.trainable_variables)

    def loss(inputs: Any, targets: Any) -> Any:
        logits = model(inputs)
        if recipe.task is blob.Task.BEATS:
            return tf.reduce_mean(tf.nn.softmax_cross_entropy_with_logits(targets, logits))
        # An unknown target takes the network's own answer, which gives no gradient.
        known = tf.where(tf.math.is_nan(targets), tf.stop_gradient(tf.sigmoid(logits)), targets)
        return tf.reduce_mean(tf.nn.sigmoid_cross_entropy_with_logits(known, logits))

    def steps(inputs: Any, targets: Any) -> None:
        for batch in tf.range(_STEPS_PER_CALL):
            with tf.GradientTape() as tape:
                value = loss(inputs[batch], targets[batch])
            optimizer.apply(tape.gradient(value, model.trainable_variables))

    compiled_steps = tf.function(steps, jit_compile=True)
    one = blob.INPUT_ONE[recipe.segment.form]
    cumulative = np.cumsum(examples.weights, dtype=float)
    for _ in tracked(range(-(-recipe.steps // _STEPS_PER_CALL)), f"Training {recipe.name}"):
        draws = random.random((_STEPS_PER_CALL, _BATCH_SIZE)) * cumulative[-1]
        chosen = np.searchsorted(cumulative, draws)
        inputs = np.divide(examples.rows[chosen], one, dtype=np.float32)
        inputs += recipe.input_noise * random.standard_normal(inputs.shape, np.float32)
        compiled_steps(inputs, examples.targets[chosen])
