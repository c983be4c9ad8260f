"""The `contrastive` method: a CNN that learns to tell recordings apart without identity labels."""

from typing import Any

import keras
import numpy as np
import tensorflow as tf

from heartlock.datasets.people import Person
from heartlock.errors import InputError
from heartlock.model.auth_recipes import Contrastive
from heartlock.training import beat_set
from heartlock.training.beat_set import Batch
from heartlock.training.optimise import Masks, Schedule, optimise, similarities

_POOL = 2

# The logistic loss: the change of correlation that is one logit, and the weight of the negatives.
_TEMPERATURE = 0.05
_NEGATIVES_WEIGHT = 2


def _build(recipe: Contrastive) -> keras.Model:
    values = inputs = keras.Input((recipe.segments[0].length, 1))
    for layer in recipe.layers:
        if values.shape[1] < layer.width + layer.stride:
            raise InputError("The recipe's layers leave nothing of the segment. Use fewer.")
        values = keras.layers.Conv1D(
            layer.channels,
            layer.width,
            layer.stride,
            activation="relu",
            kernel_initializer="he_normal",
        )(values)
        values = keras.layers.MaxPooling1D(_POOL)(values)
    return keras.Model(inputs, keras.layers.Dense(recipe.features)(keras.layers.Flatten()(values)))


def contrastive_loss(correlations: Any, framework: str, margin: float) -> Any:
    """A loss that parts the correlations of positive and negative pairs.

    The Siamese framework has a hinge on the margin between their means, and the triplet one on that
    of each triplet. Both leave the threshold free, so the logistic one asks of every pair that it
    lie on its own side of `margin`.
    """
    positive = tf.linalg.diag_part(correlations)
    negatives = 1 - tf.eye(tf.shape(correlations)[0])
    if framework == "logistic":
        rejected = tf.nn.softplus((margin - positive) / _TEMPERATURE)
        accepted = tf.nn.softplus((correlations - margin) / _TEMPERATURE) * negatives
        share = _NEGATIVES_WEIGHT / tf.reduce_sum(negatives)
        return tf.reduce_mean(rejected) + share * tf.reduce_sum(accepted)
    shortfalls = margin - (positive[:, None] - correlations)
    if framework == "triplet":
        shortfalls = tf.nn.relu(shortfalls)
    return tf.nn.relu(tf.reduce_sum(shortfalls * negatives) / tf.reduce_sum(negatives))


def _shuffled(batch: Batch, pieces: int, random: np.random.Generator) -> Batch:
    orders = random.permuted(np.tile(np.arange(pieces), (len(batch), 1)), axis=1)
    parts = np.take_along_axis(batch.reshape(len(batch), pieces, -1), orders[..., None], axis=1)
    return parts.reshape(batch.shape)


def train(
    recipe: Contrastive, people: list[Person], random: np.random.Generator
) -> tuple[keras.Model, dict[str, int]]:
    """Returns the trained network, and the number of people used from each database."""
    model = _build(recipe)
    segments = beat_set.of_records(people, recipe, recipe.distorted_copies, random)
    weighted = [layer for layer in model.layers if layer.trainable_variables]
    masks = Masks(weighted)

    def loss(batch: Any) -> Any:
        features = model(batch[..., None])
        centred = features - tf.reduce_mean(features, axis=1, keepdims=True)
        correlations = (
            tf.abs(similarities(centred)) if recipe.is_absolute else similarities(centred)
        )
        return contrastive_loss(correlations, recipe.framework, recipe.margin)

    def batch_for(step: int) -> Batch:
        if step == recipe.steps // 2 and recipe.pruning:  # later steps recover the accuracy
            for index, layer in enumerate(weighted):
                sizes = np.abs(layer.kernel.numpy())
                masks.keep(index, sizes > np.quantile(sizes, recipe.pruning))
        batch = segments.pairs(recipe.records_per_batch, random)[1]
        return _shuffled(batch, recipe.decision.group, random) if recipe.shuffles_pieces else batch

    schedule = Schedule(
        f"Training {recipe.name}", recipe.steps, recipe.learning_rate, uses_xla=False
    )
    optimise(model.trainable_variables, loss, batch_for, schedule, masks.apply)
    return model, segments.people_by_database
