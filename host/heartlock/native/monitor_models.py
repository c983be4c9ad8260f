"""Builds the blobs of the monitor's tasks."""

import numpy as np

from heartlock.model import blob, quantize
from heartlock.model.network import Branch, Dense
from heartlock.model.recipe import MonitorRecipe
from heartlock.native.core_binding import CoreModel, Rows

STARTER_NAME = "starter"

# The index of the detection feature that is log2 of a peak's height relative to recent beats.
RELATIVE_HEIGHT = 0
_STARTER_THRESHOLD = 0.4  # of the height of recent beats
_NEVER = -20  # a logit that no feature can lift to the threshold
_CALIBRATION_ROWS = 20_000


def pack(recipe: MonitorRecipe, branches: list[Branch], inputs: Rows, name: str = "") -> bytes:
    """Quantises a trained network, calibrated on `inputs`, and returns its blob."""
    one = blob.INPUT_ONE[recipe.segment.form]
    calibration = inputs[:: len(inputs) // _CALIBRATION_ROWS + 1] / one
    result = quantize.quantize(branches, calibration, one, recipe.weight_bits, blob.LOGIT_ONE)
    threshold = round(recipe.threshold * blob.LOGIT_ONE)
    layout = ((recipe.segment,), result.layers, result.output)
    return blob.pack(blob.Model(name or recipe.name, *layout, recipe.task, threshold))


def quantized(recipe: MonitorRecipe, branches: list[Branch], inputs: Rows) -> CoreModel:
    """Like `pack`, but returns the model loaded into the core."""
    return CoreModel(pack(recipe, branches, inputs))


def starter(recipe: MonitorRecipe) -> CoreModel:
    """Returns an untrained model with which to collect the first training inputs.

    As a detector, the model is a plain threshold on a peak's relative height. As a VF model it
    finds nothing, and as a classifier it is sure that every beat is normal.
    """
    length = recipe.segment.length
    weights = np.zeros((blob.OUTPUT_COUNTS[recipe.task], length))
    weights[0, RELATIVE_HEIGHT] = 1
    bias = np.full(len(weights), -1.0)
    bias[0] = recipe.threshold - np.log2(_STARTER_THRESHOLD)
    if recipe.task is blob.Task.VF:
        bias[0] = recipe.threshold + _NEVER
    if recipe.task is blob.Task.BEATS:
        bias[0] = -_NEVER
    branches = [Branch(length, (Dense(weights, bias, "linear"),))]
    return CoreModel(pack(recipe, branches, np.ones((1, length), np.int16), STARTER_NAME))
