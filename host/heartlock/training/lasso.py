"""The `lasso` method: parallel tanh networks, trained to tell people apart, then made sparse."""

from typing import Any

import keras
import numpy as np
import tensorflow as tf

from heartlock.datasets.people import Person
from heartlock.model.auth_recipes import Lasso
from heartlock.training import beat_set
from heartlock.training.beat_set import Batch, BeatSet
from heartlock.training.pretraining import pretrain
from heartlock.training.sparsify import keep_largest, sparsify
from heartlock.util.progress import tracked

_STATISTICS_BEATS = 50_000
_WEIGHT_DECAY = 0.05
_EPSILON = 1e-6


def _split(recipe: Lasso, beats: Batch) -> list[Batch]:
    return np.split(beats, np.cumsum([branch.length for branch in recipe.branches])[:-1], axis=1)


def _build(segments: list[Batch], neurons: int) -> tuple[keras.Model, list[Any]]:
    inputs = [keras.Input((segment.shape[1],)) for segment in segments]
    layers = [keras.layers.Dense(neurons, "tanh") for _ in segments]
    outputs = []
    for segment, values, layer in zip(segments, inputs, layers, strict=True):
        standardise = keras.layers.Normalization(mean=segment.mean(0), variance=segment.var(0))
        outputs.append(layer(standardise(values)))
    return keras.Model(inputs, keras.layers.Concatenate()(outputs)), layers


def _identification_loss(features: Any, class_weights: Any, branches: int) -> Any:
    """The mean over branches of the cross-entropy of identifying the batch's people."""
    labels = tf.tile(tf.range(tf.shape(class_weights)[0]), [2])
    losses = [
        tf.nn.sparse_softmax_cross_entropy_with_logits(labels, hidden @ tf.transpose(weights))
        for hidden, weights in zip(
            tf.split(features, branches, 1), tf.split(class_weights, branches, 1), strict=True
        )
    ]
    return tf.reduce_mean(losses)


def _verification_loss(features: Any, margin: float) -> Any:
    """Pulls one person's two beats together, and pushes other people's beyond the margin."""
    first, second = tf.split(tf.math.l2_normalize(features, axis=1), 2)
    squared_distances = tf.maximum(2 - 2 * first @ tf.transpose(second), _EPSILON)
    strangers = 1 - tf.eye(tf.shape(first)[0])
    shortfall = tf.nn.relu(margin - tf.sqrt(squared_distances)) ** 2 * strangers
    # Few impostors fall inside the margin, so sum them for each person: a mean would vanish.
    push = tf.reduce_mean(tf.reduce_sum(shortfall, axis=1)) / tf.sqrt(tf.reduce_sum(strangers[0]))
    return tf.reduce_mean(tf.linalg.diag_part(squared_distances)) + push


class _Trainer:
    def __init__(self, recipe: Lasso, beats: BeatSet, random: np.random.Generator) -> None:
        self._recipe = recipe
        self._settings = recipe.training
        self._beats = beats
        self._random = random
        segments = _split(recipe, beats.sample(_STATISTICS_BEATS, random))
        self._standardised = [(each - each.mean(0)) / each.std(0) for each in segments]
        self.model, self._layers = _build(segments, self._settings.neurons)
        # The output layer: it exists only for the identification loss, and is not kept.
        self._classes = keras.Variable("zeros", (len(beats.counts), self.model.output_shape[1]))

    def pretrain(self) -> None:
        neurons, steps = self._settings.neurons, self._settings.pretraining_steps
        for index in tracked(range(len(self._layers)), "Pre-training"):
            weights = pretrain(self._standardised[index], neurons, steps, self._random)
            self._layers[index].set_weights(weights)

    def sparsify(self) -> None:
        for index in tracked(range(len(self._layers)), "Choosing weights"):
            kernel = self._layers[index].kernel
            count = self._recipe.branches[index].weights_per_neuron
            if self._settings.pruning == "magnitude":
                kernel.assign(keep_largest(kernel.numpy(), count))
            else:
                inputs = self._standardised[index].astype(float)
                kernel.assign(sparsify(kernel.numpy(), inputs, count))

    def fit(self, steps: int, description: str) -> None:
        """Trains for `steps` steps, keeping pruned weights at zero."""
        schedule = keras.optimizers.schedules.CosineDecay(self._settings.learning_rate, steps)
        optimizer = keras.optimizers.AdamW(schedule, weight_decay=_WEIGHT_DECAY)
        variables = [*self.model.trainable_variables, self._classes]
        masks = [tf.cast(layer.kernel.numpy() != 0, tf.float32) for layer in self._layers]

        def step(people: Any, segments: list[Any]) -> None:
            with tf.GradientTape() as tape:
                loss = self._loss(people, segments)
            gradients = [tf.convert_to_tensor(each) for each in tape.gradient(loss, variables)]
            optimizer.apply(gradients, variables)
            for layer, mask in zip(self._layers, masks, strict=True):
                layer.kernel.assign(layer.kernel * mask)

        compiled_step = tf.function(step)
        for _ in tracked(range(steps), description):
            people, beats = self._beats.pairs(self._settings.people_per_batch, self._random)
            compiled_step(people, _split(self._recipe, beats))

    def _loss(self, people: Any, segments: list[Any]) -> Any:
        features = self.model(segments)
        class_weights = tf.gather(self._classes, people)
        identification = _identification_loss(features, class_weights, len(segments))
        verification = _verification_loss(features, self._settings.margin)
        return identification + self._settings.verification_weight * verification


def train(
    recipe: Lasso, people: list[Person], random: np.random.Generator
) -> tuple[keras.Model, dict[str, int]]:
    """Returns the trained network, and the number of people used from each database."""
    beats = beat_set.of_people(people, recipe, recipe.training.distorted_copies, random)
    trainer = _Trainer(recipe, beats, random)
    trainer.pretrain()
    trainer.fit(recipe.training.dense_steps, "Training the dense networks")
    trainer.sparsify()
    if recipe.training.sparse_steps:
        trainer.fit(recipe.training.sparse_steps, "Training the sparse networks")
    return trainer.model, beats.people_by_database
