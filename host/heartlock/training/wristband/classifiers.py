"""Classifiers that learn one user against some intruders, and score groups of beats from 0 to 1."""

from collections.abc import Callable
from typing import Any, Protocol

import keras
import numpy as np
import tensorflow as tf
from sklearn.ensemble import RandomForestClassifier

from heartlock.model.auth_recipes import Wristband
from heartlock.model.network import Floats
from heartlock.training.wristband import features
from heartlock.training.wristband.features import Beats

THRESHOLD = 0.5

_FILTERS = 32
_FILTER_WIDTH = 7
_POOL = 4
_HIDDEN = 32
_BATCH_SIZE = 32  # of the user's beats, and as many of the intruders'
_LEARNING_RATE = 0.002

# A group of beats as rows of classifier input. The group's score is the mean of the rows' scores.
Example = Floats


class Classifier(Protocol):
    """Tells one user from intruders."""

    def describe(self, beats: Beats) -> Example:
        """Converts a group of beats to the classifier's input."""

    def fit(self, user: list[Example], intruders: list[Example]) -> None:
        """Trains from scratch for one user."""

    def predict(self, rows: Floats) -> Floats:
        """Returns, for each row, the probability that it is the user's."""


def scores(classifier: Classifier, examples: list[Example]) -> Floats:
    """Returns each example's mean prediction."""
    counts = np.array([len(example) for example in examples])
    predictions = classifier.predict(np.concatenate(examples))
    return np.asarray(np.add.reduceat(predictions, np.cumsum(counts) - counts) / counts, float)


class Forest:
    """A random forest on one feature vector for each group of beats."""

    def __init__(self, recipe: Wristband, measure: Callable[[Beats], Floats]) -> None:
        self._measure = measure
        self._forest = RandomForestClassifier(
            recipe.trees, class_weight="balanced", random_state=recipe.seed
        )

    def describe(self, beats: Beats) -> Example:
        """Returns the group's features as a single row."""
        return self._measure(beats)[None]

    def fit(self, user: list[Example], intruders: list[Example]) -> None:
        """Trains from scratch, with the two classes weighted equally."""
        is_user = np.repeat([1, 0], [len(user), len(intruders)])
        self._forest.fit(np.concatenate(user + intruders), is_user)

    def predict(self, rows: Floats) -> Floats:
        """Returns, for each row, the probability that it is the user's."""
        return np.asarray(self._forest.predict_proba(rows)[:, 1])


class BeatNetwork:
    """A CNN on single beats. One network is reset for each user, so that it compiles only once."""

    def __init__(self, recipe: Wristband, random: np.random.Generator) -> None:
        self._steps = recipe.steps
        self._random = random
        self._model = keras.Sequential(
            [
                keras.Input((features.BEAT_LENGTH, 1)),
                keras.layers.Conv1D(_FILTERS, _FILTER_WIDTH, activation="relu"),
                keras.layers.MaxPooling1D(_POOL),
                keras.layers.Flatten(),
                keras.layers.Dense(_HIDDEN, "relu"),
                keras.layers.Dense(1),
            ]
        )
        self._optimizer = keras.optimizers.Adam(_LEARNING_RATE)
        self._optimizer.build(self._model.trainable_variables)
        variables = [*self._model.variables, *self._optimizer.variables]
        self._start = [(variable, variable.numpy()) for variable in variables]
        self._compiled_step = tf.function(self._step)

    def describe(self, beats: Beats) -> Example:
        """Returns a row for each beat."""
        return features.paper_beats(beats.signals)

    def fit(self, user: list[Example], intruders: list[Example]) -> None:
        """Resets the weights and the optimiser, and trains on balanced batches."""
        for variable, value in self._start:
            variable.assign(value)
        sides = [np.concatenate(side).astype(np.float32) for side in (user, intruders)]
        for _ in range(self._steps):
            batch = np.concatenate([self._random.choice(side, _BATCH_SIZE) for side in sides])
            self._compiled_step(batch[..., None])

    def predict(self, rows: Floats) -> Floats:
        """Returns, for each beat, the probability that it is the user's."""
        return np.asarray(tf.sigmoid(self._model(rows[..., None].astype(np.float32)))[:, 0])

    def _step(self, batch: Any) -> None:
        is_user = tf.repeat([1.0, 0.0], _BATCH_SIZE)
        with tf.GradientTape() as tape:
            logits = self._model(batch)[:, 0]
            loss = tf.reduce_mean(tf.nn.sigmoid_cross_entropy_with_logits(is_user, logits))
        self._optimizer.apply(tape.gradient(loss, self._model.trainable_variables))


def build(recipe: Wristband, random: np.random.Generator) -> Classifier:
    """Returns the untrained classifier that the recipe names."""
    if recipe.classifier == "cnn":
        return BeatNetwork(recipe, random)
    is_time = recipe.classifier == "time"
    return Forest(recipe, features.time_features if is_time else features.wavelet_features)
