"""Reads a recipe's Keras model as branches of plain layers."""

import contextlib
import json
import zipfile
from pathlib import Path
from typing import Any, get_args

import keras
import numpy as np

from heartlock.errors import InputError
from heartlock.model.network import (
    Activation,
    Branch,
    Convolution,
    Dense,
    MaxPool,
    Standardise,
    Step,
    Window,
)

_SUPPORTED = (
    "Normalization, Dense and unpadded Conv1D (linear, relu or tanh), MaxPooling1D, Flatten, "
    "Dropout and a final Concatenate"
)


def _refuse(layer: Any, what: str) -> InputError:
    return InputError(f"Layer {layer.name!r} {what}. A recipe's model may have {_SUPPORTED}.")


def _dense(layer: Any) -> Dense:
    activation = layer.activation.__name__
    if activation not in get_args(Activation):
        raise _refuse(layer, f"uses {activation}")
    weights = np.asarray(layer.kernel, float).reshape(-1, layer.kernel.shape[-1]).T
    bias = np.asarray(layer.bias, float) if layer.use_bias else np.zeros(len(weights))
    return Dense(weights, bias, activation)


def _window(layer: Any, width: tuple[int]) -> Window:
    if layer.padding != "valid":
        raise _refuse(layer, "is padded")
    return Window(layer.input.shape[-1], width[0], layer.strides[0])


def _convert(layer: Any) -> Step:
    if isinstance(layer, keras.layers.Normalization):
        deviation = np.maximum(np.sqrt(np.asarray(layer.variance, float)), keras.config.epsilon())
        return Standardise(np.asarray(layer.mean, float).ravel(), deviation.ravel())
    if isinstance(layer, keras.layers.Dense):
        return _dense(layer)
    if isinstance(layer, keras.layers.Conv1D):
        return Convolution(_window(layer, layer.kernel_size), _dense(layer))
    if isinstance(layer, keras.layers.MaxPooling1D):
        return MaxPool(_window(layer, layer.pool_size))
    raise _refuse(layer, f"is a {type(layer).__name__}")


def _trace(tensor: Any, producers: dict[int, Any]) -> tuple[Any, Branch]:
    """Walks back from a branch's output, and returns its input with it."""
    layers: list[Step] = []
    while not isinstance(layer := producers[id(tensor)], keras.layers.InputLayer):
        if not isinstance(layer, keras.layers.Dropout | keras.layers.Flatten):
            layers.insert(0, _convert(layer))
        tensor = layer.input
    return tensor, Branch(tensor.shape[1], tuple(layers))


def _layers_with_code(path: Path) -> list[str]:
    """Describes the file's layers that hold Python code, which Keras refuses to load."""
    found = []

    def note(entry: dict[str, Any]) -> dict[str, Any]:
        kind, is_keras = entry.get("class_name"), str(entry.get("module")).startswith("keras")
        if "build_config" in entry and (kind == "Lambda" or not is_keras):
            found.append(f"Layer {entry['config']['name']!r} is a {kind}")
        return entry

    with contextlib.suppress(OSError, KeyError, TypeError, ValueError, zipfile.BadZipFile):
        json.loads(zipfile.Path(path, "config.json").read_bytes(), object_hook=note)
    return found


def load(path: Path) -> keras.Model:
    """Loads a `.keras` file, or raises InputError."""
    try:
        return keras.saving.load_model(path, compile=False)
    except Exception as error:  # Keras raises many exception types on a damaged file
        if layers := _layers_with_code(path):
            raise InputError(
                f"{layers[0]}, which is Python code. Use Keras's own layers; for L2, that is "
                "UnitNormalization."
            ) from error
        raise InputError(f"{path} is not a model that Keras can load.") from error


def read(path: Path) -> list[Branch]:
    """Loads a `.keras` file as branches."""
    return branches_of(load(path), str(path))


def branches_of(model: keras.Model, name: str = "the model") -> list[Branch]:
    """Converts a model to one branch for each input. `name` is for error messages."""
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
