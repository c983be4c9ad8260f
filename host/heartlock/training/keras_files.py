"""Reads a Keras model as branches of plain layers."""

from pathlib import Path
from typing import Any, get_args

import keras
import numpy as np

from heartlock.errors import InputError
from heartlock.model.network import Activation, Branch, Dense, Standardise

_SUPPORTED = "Normalization, Dense (linear, relu or tanh), Dropout and a final Concatenate"


def _refuse(layer: Any, what: str) -> InputError:
    return InputError(f"Layer {layer.name!r} {what}. The device runs {_SUPPORTED}.")


def _convert(layer: Any) -> Standardise | Dense:
    if isinstance(layer, keras.layers.Normalization):
        deviation = np.maximum(np.sqrt(np.asarray(layer.variance, float)), keras.config.epsilon())
        return Standardise(np.asarray(layer.mean, float).ravel(), deviation.ravel())
    if not isinstance(layer, keras.layers.Dense):
        raise _refuse(layer, f"is a {type(layer).__name__}")
    activation = layer.activation.__name__
    if activation not in get_args(Activation):
        raise _refuse(layer, f"uses {activation}")
    weights = np.asarray(layer.kernel, float).T
    bias = np.asarray(layer.bias, float) if layer.use_bias else np.zeros(len(weights))
    return Dense(weights, bias, activation)


def _trace(tensor: Any, producers: dict[int, Any]) -> tuple[Any, Branch]:
    """Walks back from a branch's output, and returns its input with it."""
    layers: list[Standardise | Dense] = []
    while not isinstance(layer := producers[id(tensor)], keras.layers.InputLayer):
        if not isinstance(layer, keras.layers.Dropout):
            layers.insert(0, _convert(layer))
        tensor = layer.input
    return tensor, Branch(tensor.shape[-1], tuple(layers))


def read(path: Path) -> list[Branch]:
    try:
        model = keras.saving.load_model(path, compile=False)
    except Exception as error:  # Keras raises every kind on a damaged file
        raise InputError(f"{path} is not a model that Keras can load.") from error

    return branches_of(model, str(path))


def branches_of(model: keras.Model, name: str = "the model") -> list[Branch]:
    producers = {id(layer.output): layer for layer in model.layers}
    last = model.layers[-1]
    ends = last.input if isinstance(last, keras.layers.Concatenate) else [last.output]
    try:
        traced = [_trace(end, producers) for end in ends]
    except KeyError:
        raise InputError(f"Layers are shared or nested in {name}; give plain chains.") from None
    if [id(start) for start, _ in traced] != [id(start) for start in model.inputs]:
        raise InputError(f"In {name}, each input must have one branch, joined in the same order.")
    return [branch for _, branch in traced]
