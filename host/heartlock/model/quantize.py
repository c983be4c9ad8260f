"""Turns a floating-point network into the runtime's integer layers."""

import math
from dataclasses import dataclass, replace

import numpy as np

from heartlock.errors import InputError
from heartlock.model import network
from heartlock.model.blob import Integers, Kind, Layer, Model
from heartlock.model.network import Branch, Dense, Floats, Standardise

# The integer that stands for 1.0 at each point.
STANDARD_ONE = 1 << 10  # room for 32 deviations
TANH_INPUT_ONE = 1 << 8
TANH_OUTPUT_ONE = 1 << 12

_INT16_MAX = 32767
_BYTE_BITS = 8
_MULTIPLIER_BITS = 31
_SCALE_MAX = 0.124  # the runtime takes scales under 1/8
_BIAS_MAX = 1 << 29
_HEADROOM = 2  # over the largest activation seen in calibration
_SPARSE_INPUTS_MAX = 256
_CLIP_FRACTIONS = np.linspace(0.4, 1, 25)


@dataclass(frozen=True)
class Quantised:
    layers: tuple[Layer, ...]
    output: range
    output_one: float


def _rounded(values: Floats) -> Integers:
    return np.rint(values).astype(np.int64)


def _with_scale(layer: Layer, scale: float) -> Layer:
    fraction, exponent = math.frexp(scale)
    return replace(layer, multiplier=int(fraction * (1 << _MULTIPLIER_BITS)), shift=exponent)


def _standardise(layer: Standardise, span: range, one: float) -> Layer:
    gains = 1 / layer.deviation
    step = gains.max() / _INT16_MAX
    weights, means = _rounded(gains / step), _rounded(layer.mean * one)
    integer = Layer(Kind.STANDARDISE, span, span, weights, bias=means, weight_bits=16)
    return _with_scale(integer, step * STANDARD_ONE / one)


def _weight_step(weights: Floats, inputs: Floats, largest: int) -> float:
    """With few bits, clipping the rare big weights costs less than coarsening all the others."""

    def error(step: float) -> float:
        stored = np.clip(np.rint(weights / step), -largest, largest) * step
        return float(np.mean((inputs @ (stored - weights).T) ** 2))

    return float(min(_CLIP_FRACTIONS * np.abs(weights).max() / largest, key=error))


def _sparse_if_smaller(layer: Layer, nonzero: Integers) -> Layer:
    per_row = int(nonzero.sum(axis=1).max())
    if 2 * per_row >= len(layer.source) or len(layer.source) > _SPARSE_INPUTS_MAX:
        return layer
    columns = np.sort(np.argsort(-nonzero, axis=1, kind="stable")[:, :per_row], axis=1)
    weights = np.take_along_axis(layer.weights, columns, axis=1)
    return replace(layer, kind=Kind.ROW_SPARSE, weights=weights, columns=columns)


def _dense(
    layer: Dense, spans: tuple[range, range], inputs: Floats, one: float, bits: int, sum_one: float
) -> tuple[list[Layer], float]:
    """A `sum_one` of 0 leaves the scale of the outputs to be chosen here."""
    largest = (1 << bits - 1) - 1
    step = max(
        _weight_step(layer.weights, inputs, largest), np.abs(layer.bias).max() * one / _BIAS_MAX
    )
    weights = np.clip(_rounded(layer.weights / step), -largest, largest)
    if layer.activation == "tanh":
        sum_one = float(TANH_INPUT_ONE)
    elif not sum_one:
        sum_one = min(_INT16_MAX / _HEADROOM / np.abs(layer(inputs)).max(), _SCALE_MAX * one / step)

    kind = Kind.DENSE if bits <= _BYTE_BITS else Kind.DENSE_16
    integer = Layer(kind, *spans, weights, bias=_rounded(layer.bias * one / step))
    integer = _with_scale(replace(integer, weight_bits=bits), step * sum_one / one)
    nonzero = (layer.weights != 0).astype(np.int64)
    layers = [_sparse_if_smaller(integer, nonzero) if kind is Kind.DENSE else integer]
    target = spans[1]
    if layer.activation == "tanh":
        return [*layers, Layer(Kind.TANH, target, target)], TANH_OUTPUT_ONE
    if layer.activation == "relu":
        layers.append(Layer(Kind.RELU, target, target))
    return layers, sum_one


def quantize(
    branches: list[Branch], calibration: Floats, input_one: float, bits: int, output_one: float = 0
) -> Quantised:
    """The arena holds the inputs, then the outputs, then the hidden layers."""
    output_start = output_end = calibration.shape[1]
    free = output_start + network.run(branches, calibration[:1]).shape[1]
    layers: list[Layer] = []
    output_ones = set()
    for branch, inputs in zip(branches, network.input_spans(branches), strict=True):
        if not branch.layers or not isinstance(branch.layers[-1], Dense):
            raise InputError("Each branch of the model must end in a Dense layer.")
        span, values, one = inputs, calibration[:, inputs], input_one
        for layer in branch.layers:
            if isinstance(layer, Standardise):
                layers.append(_standardise(layer, span, one))
                one = STANDARD_ONE
            else:
                is_last = layer is branch.layers[-1]
                start = output_end if is_last else free
                target = range(start, start + len(layer.bias))
                output_end, free = (target.stop, free) if is_last else (output_end, target.stop)
                added, one = _dense(layer, (span, target), values, one, bits, output_one * is_last)
                layers += added
                span = target
            values = layer(values)
        output_ones.add(one)
    if len(output_ones) > 1:
        raise InputError("Branches that are joined must all end in tanh, to share one scale.")
    return Quantised(tuple(layers), range(output_start, output_end), output_ones.pop())


def _as_dense(layer: Layer) -> Layer:
    weights = np.zeros((len(layer.target), len(layer.source)), np.int64)
    np.add.at(weights, (np.arange(len(weights))[:, None], layer.columns), layer.weights)
    return replace(layer, kind=Kind.DENSE, weights=weights, columns=layer.columns[:0])


def with_dense_layers(model: Model) -> Model:
    """The same function with its zeros written out, which is what stock CMSIS-NN needs."""
    layers = (_as_dense(each) if each.kind is Kind.ROW_SPARSE else each for each in model.layers)
    return replace(model, layers=tuple(layers))
