"""Small Keras models such as users bring, with random weights and statistics."""

import numpy as np

from heartlock.model import blob
from heartlock.model.arena import Arena
from heartlock.model.auth_recipes import PAPER_BEAT
from heartlock.model.litert.graph import Graph
from heartlock.model.litert.translate import translate
from heartlock.training.own_models import keras, tf

layers = keras.layers
LENGTH = 160


def _chain(shape, *steps):
    return keras.Sequential([keras.Input(shape), *steps])


def perceptron():
    return _chain(
        (LENGTH,),
        layers.Dense(48, "tanh"),
        layers.BatchNormalization(),
        layers.Dropout(0.2),
        layers.Dense(32, "sigmoid"),
        layers.Dense(24, "elu"),
        layers.Dense(16),
        layers.UnitNormalization(),
    )


def classifier():
    return _chain(
        (LENGTH, 1),
        layers.Conv1D(6, 7, strides=2, padding="same"),
        layers.BatchNormalization(),
        layers.ReLU(),
        layers.MaxPooling1D(3, padding="same"),
        layers.Conv1D(8, 4, padding="causal"),
        layers.LeakyReLU(0.1),
        layers.AveragePooling1D(4),
        layers.Flatten(),
        layers.Dense(3, "softmax"),
    )


def residual():
    inputs = keras.Input((LENGTH, 1))
    trunk = layers.Conv1D(8, 9, strides=4, activation="relu6")(inputs)
    branch = layers.SeparableConv1D(8, 5, padding="same", activation="relu")(trunk)
    joined = layers.Add()([trunk, layers.BatchNormalization()(branch)])
    pooled = [layers.GlobalAveragePooling1D()(joined), layers.GlobalMaxPooling1D()(joined)]
    return keras.Model(inputs, layers.Dense(12)(layers.Concatenate()(pooled)))


def dilated():
    return _chain(
        (LENGTH, 1),
        layers.Conv1D(4, 5, strides=2, activation="relu"),
        layers.Conv1D(6, 3, dilation_rate=2, padding="causal", activation="relu"),
        layers.Conv1D(5, 4, dilation_rate=8, padding="same"),
        layers.DepthwiseConv1D(3, dilation_rate=3),
        layers.Flatten(),
        layers.Dense(10),
    )


EVERY_KIND = (perceptron, classifier, residual, dilated)  # between them they need every 8-bit layer


def saved(build, folder):
    keras.utils.set_random_seed(0)
    model, random = build(), np.random.default_rng(0)
    for variable in model.weights:
        if "kernel" not in variable.name:
            variable.assign(variable + random.uniform(-0.3, 0.3, variable.shape))
    path = folder / f"{build.__name__}.keras"
    model.save(path)
    return path


def as_int8(path, examples):
    """Converts with TensorFlow's standard int8 converter, as a user would."""
    model = keras.models.load_model(path)
    rows = examples.astype(np.float32).reshape(-1, 1, *model.input_shape[1:])
    converter = tf.lite.TFLiteConverter.from_keras_model(model)
    converter.optimizations = [tf.lite.Optimize.DEFAULT]
    converter.representative_dataset = lambda: ([row] for row in rows)
    converter.inference_output_type = tf.int8
    path.with_suffix(".tflite").write_bytes(converter.convert())
    return path.with_suffix(".tflite")


def as_blob(path):
    """Converts to a blob whose outputs are LiteRT's bytes minus their zero point."""
    graph = Graph(path.read_bytes(), path.name)
    result = translate(graph, LENGTH, blob.NORMALISED_ONE, Arena())
    return blob.pack(blob.Model(path.stem, (PAPER_BEAT,), result.layers, result.output))
