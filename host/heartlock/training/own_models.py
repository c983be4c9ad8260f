"""Converts a user's own Keras or floating-point LiteRT model with TensorFlow's converter."""

import contextlib
import io
import os
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import keras
import numpy as np
import tensorflow as tf
from tensorflow.lite.python.convert import mlir_quantize
from tensorflow.lite.python.optimize.calibrator import Calibrator

from heartlock.errors import InputError
from heartlock.model.litert.operators import SUPPORTED
from heartlock.model.network import Floats
from heartlock.training import keras_files

_STANDARD_ERROR = 2
_LAYERS = {
    *("InputLayer", "Identity", "Dense", "Flatten", "Reshape", "Add", "Multiply", "Concatenate"),
    *("Conv1D", "DepthwiseConv1D", "SeparableConv1D", "ZeroPadding1D"),
    *("MaxPooling1D", "AveragePooling1D", "GlobalMaxPooling1D", "GlobalAveragePooling1D"),
    *("Conv2D", "DepthwiseConv2D", "SeparableConv2D"),
    *("MaxPooling2D", "AveragePooling2D", "GlobalMaxPooling2D", "GlobalAveragePooling2D"),
    *("BatchNormalization", "Normalization", "Rescaling", "UnitNormalization"),
    *("Activation", "ReLU", "LeakyReLU", "ELU", "Softmax"),
    *("Dropout", "SpatialDropout1D", "AlphaDropout", "GaussianDropout", "GaussianNoise"),
}


def _check_layers(model: keras.Model) -> None:
    for layer in model.layers:
        kind = type(layer).__name__
        if isinstance(layer, keras.Model):
            _check_layers(layer)
        elif kind not in _LAYERS:
            raise InputError(f"Layer {layer.name!r} is a {kind}. The device runs {SUPPORTED}.")


@contextlib.contextmanager
def _silenced() -> Iterator[None]:
    """Hides the converter's messages: Python's on standard output, and C++'s on standard error."""
    kept = os.dup(_STANDARD_ERROR)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), _STANDARD_ERROR)
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            yield
    finally:
        os.dup2(kept, _STANDARD_ERROR)
        os.close(kept)


@contextlib.contextmanager
def _converting(path: Path) -> Iterator[None]:
    try:
        with _silenced():
            yield
    except Exception as error:  # the converter raises many exception types
        reason = (
            str(error).strip().partition("\n")[0] or f"its converter raised {type(error).__name__}"
        )
        raise InputError(f"TensorFlow cannot convert {path}: {reason}") from error


def from_keras(path: Path) -> bytes:
    """Converts a Keras file to a floating-point LiteRT model."""
    model = keras_files.load(path)
    _check_layers(model)
    with _converting(path):
        return bytes(tf.lite.TFLiteConverter.from_keras_model(model).convert())


def to_int8(data: bytes, path: Path, calibration: Floats, shape: tuple[int, ...]) -> bytes:
    """Quantises a LiteRT model on `calibration`, whose rows are reshaped to `shape`.

    An activation without an int8 kernel stays in floating point, and later becomes a look-up table.
    `path` is for error messages.
    """

    def examples() -> Iterator[list[Any]]:
        return ([row.reshape(shape).astype(np.float32)] for row in calibration)

    with _converting(path):
        calibrated = Calibrator(data).calibrate(examples)
        return bytes(mlir_quantize(calibrated, disable_per_channel_for_dense_layers=True))
