"""Turns a floating-point network into the runtime's 16-bit layers."""

import math
from dataclasses import dataclass, replace

import numpy as np

from heartlock.errors import InputError
from heartlock.model import network, sparse
from heartlock.model.arena import Arena, convolution_buffer_size, in_values
from heartlock.model.layers import BYTE_BITS, PACKED_BITS, Details, Integers, Kind, Layer
from heartlock.model.network import Branch, Convolution, Dense, Floats, MaxPool, Standardise, Window

# The integer that stands for 1.0 after standardising, and before and after tanh. Throughout this
# module, a name that ends in `one` is such a scale.
STANDARD_ONE = 1 << 10  # room for 32 standard deviations
TANH_INPUT_ONE = 1 << 8
TANH_OUTPUT_ONE = 1 << 12

_INT16_MAX = 32767
_MULTIPLIER_BITS = 31
_SCALE_MAX = 0.124  # the runtime takes scales under 1/8
_BIAS_MAX = 1 << 29
_HEADROOM = 2  # over the largest activation seen in calibration
_CLIP_FRACTIONS = np.linspace(0.4, 1, 25)
_CLIP_EXAMPLES = 20_000
_ODD_LEVEL_MAX = 3  # 2-bit weights are -3, -1, 1 or 3


@dataclass(frozen=True)
class Quantised:
    """A network's integer layers, and the location and scale of its output."""

    layers: tuple[Layer, ...]
    output: range  # a span of the arena, in 16-bit values
    output_one: float  # the output that stands for 1.0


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
    """Returns the quantisation step that gives the least output error on `inputs`.

    With few bits, clipping the rare large weights costs less than coarsening all the others.
    """
    inputs = inputs[:: len(inputs) // _CLIP_EXAMPLES + 1]

    def error(step: float) -> float:
        stored = np.clip(np.rint(weights / step), -largest, largest) * step
        return float(np.mean((inputs @ (stored - weights).T) ** 2))

    return float(min(_CLIP_FRACTIONS * np.abs(weights).max() / largest, key=error))


def _integer_weights(layer: Dense, inputs: Floats, one: float, bits: int) -> tuple[Integers, float]:
    """Returns the integer weights, and the real value of one step."""
    if bits == PACKED_BITS and sparse.has_blocks(layer.weights):
        step = np.abs(layer.weights).max() / _ODD_LEVEL_MAX
        odd = 2 * np.floor(layer.weights / step / 2) + 1
        return _rounded(odd * (layer.weights != 0)), step
    largest = (1 << bits - 1) - 1
    step = max(
        _weight_step(layer.weights, inputs, largest), np.abs(layer.bias).max() * one / _BIAS_MAX
    )
    return np.clip(_rounded(layer.weights / step), -largest, largest), step


def _window_details(window: Window, out_channels: int) -> Details:
    geometry = (window.channels, out_channels, window.width, window.stride)
    return Details(*geometry, lowest=-_INT16_MAX - 1, highest=_INT16_MAX)


class _Builder:
    """Quantises layer by layer, choosing each scale from the calibration data."""

    def __init__(self, bits: int, arena: Arena) -> None:
        self.layers: list[Layer] = []
        self._bits = bits
        self._arena = arena

    def add_branch(
        self, branch: Branch, spans: tuple[range, range], values: Floats, ones: tuple[float, float]
    ) -> float:
        """Appends a branch's layers, and returns the scale of its output.

        `spans` and `ones` are (input, output) pairs. An output scale of 0 is chosen from the data.
        """
        source, one = spans[0], ones[0]
        hidden = None
        for layer in branch.layers:
            outputs = layer(values)
            if isinstance(layer, Standardise):
                self.layers.append(_standardise(layer, source, one))
                values, one = outputs, STANDARD_ONE
                continue
            is_last = layer is branch.layers[-1]
            taken = None if is_last else self._arena.take(2 * outputs.shape[1])
            target = spans[1] if taken is None else in_values(taken)
            if isinstance(layer, MaxPool):
                details = _window_details(layer.window, layer.window.channels)
                self.layers.append(Layer(Kind.MAX_POOL, source, target, details=details))
            else:
                one = self._add_weighted(layer, (source, target), values, one, ones[1] * is_last)
            if hidden is not None:
                self._arena.release(hidden)
            source, hidden, values = target, taken, outputs
        return one

    def _add_weighted(
        self,
        layer: Dense | Convolution,
        spans: tuple[range, range],
        values: Floats,
        one: float,
        sum_one: float,
    ) -> float:
        dense = layer if isinstance(layer, Dense) else layer.dense
        if isinstance(layer, Convolution):
            values = layer.window(values).reshape(-1, dense.weights.shape[1])
        weights, step = _integer_weights(dense, values, one, self._bits)
        if dense.activation == "tanh":
            sum_one = float(TANH_INPUT_ONE)
        elif not sum_one:
            largest = np.abs(dense(values)).max()
            sum_one = min(_INT16_MAX / _HEADROOM / largest, _SCALE_MAX * one / step)

        bias = _rounded(dense.bias * one / step)
        integer = Layer(Kind.DENSE, *spans, weights, bias=bias, weight_bits=self._bits)
        integer = _with_scale(integer, step * sum_one / one)
        if isinstance(layer, Convolution):
            self.layers.append(self._as_convolution(integer, layer.window))
        elif self._bits > BYTE_BITS:
            self.layers.append(replace(integer, kind=Kind.DENSE_16))
        else:
            self.layers.append(sparse.smallest_form(integer, dense.weights))

        target = spans[1]
        if dense.activation == "tanh":
            self.layers.append(Layer(Kind.TANH, target, target))
            return TANH_OUTPUT_ONE
        if dense.activation == "relu":
            self.layers.append(Layer(Kind.RELU, target, target))
        return sum_one

    def _as_convolution(self, layer: Layer, window: Window) -> Layer:
        channels, columns = layer.weights.shape
        buffer = self._arena.take(convolution_buffer_size(columns))
        self._arena.release(buffer)
        details = replace(
            _window_details(window, channels),
            spare_at=buffer.start,
            spare_size=len(buffer),
            scales=((layer.multiplier, layer.shift),) * channels,
        )
        return replace(layer, kind=Kind.CONVOLUTION, details=details)


def quantize(
    branches: list[Branch], calibration: Floats, input_one: float, bits: int, output_one: float = 0
) -> Quantised:
    """Quantises the weights to `bits`, with scales that suit the `calibration` inputs.

    An `output_one` of 0 is chosen from the data. The arena holds the inputs, then the outputs, then
    the hidden layers.
    """
    arena = Arena()
    arena.take(2 * calibration.shape[1])
    output = in_values(arena.take(2 * network.run(branches, calibration[:1]).shape[1]))
    builder = _Builder(bits, arena)
    free = output
    output_ones = set()
    for branch, inputs in zip(branches, network.input_spans(branches), strict=True):
        last = branch.layers[-1] if branch.layers else None
        if not isinstance(last, Dense):
            raise InputError("Each branch of the model must end in a Dense layer.")
        target, free = free[: len(last.bias)], free[len(last.bias) :]
        ones = (input_one, output_one)
        output_ones.add(builder.add_branch(branch, (inputs, target), calibration[:, inputs], ones))
    if len(output_ones) > 1:
        raise InputError("Branches that are joined must all end in tanh, to share one scale.")
    return Quantised(tuple(builder.layers), output, output_ones.pop())
