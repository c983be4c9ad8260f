"""Converts each LiteRT operator to a layer, with the constants that LiteRT would compute.

The layers' arena spans are left empty, for `translate` to assign.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from ai_edge_litert import schema_py_generated as schema

from heartlock.errors import InputError
from heartlock.model.arena import convolution_buffer_size
from heartlock.model.layers import BYTE_BITS, Details, Integers, Kind, Layer
from heartlock.model.litert.graph import Operator, Tensor, quantised

_UNPLACED = range(0)
_MULTIPLIER_BITS = 31
_ADD_HEADROOM = 1 << 20
_SOFTMAX_FRACTION = 1 << 26
_SUM_BYTES = 4
_BYTE_LIMITS = (-128, 127)
_INPUT_SIZES = np.arange(1, 1 << 15)

_FUSED = schema.ActivationFunctionType
_ACTIVATION_LIMITS = {
    _FUSED.NONE: (-1e9, 1e9),
    _FUSED.RELU: (0, 1e9),
    _FUSED.RELU6: (0, 6),
    _FUSED.RELU_N1_TO_1: (-1, 1),
}

SUPPORTED = (
    "dense, 1-D convolution and pooling, batch normalisation, activations, addition, dropout, "
    "flatten, global pooling, softmax and L2 layers"
)


def refusal(operator: Operator, what: str = "") -> InputError:
    """Returns the error for an unsupported operator. `what` is a phrase that says why."""
    name = operator.output.name.split(";")[0]
    return InputError(f"Layer {name!r} is a {operator.kind}{what}. The device runs {SUPPORTED}.")


def _fixed_point(scale: float) -> tuple[int, int]:
    fraction, shift = math.frexp(scale)
    multiplier = math.floor(fraction * (1 << _MULTIPLIER_BITS) + 0.5)
    if multiplier == 1 << _MULTIPLIER_BITS:
        multiplier, shift = multiplier // 2, shift + 1
    return (multiplier, shift) if shift >= -_MULTIPLIER_BITS else (0, 0)


def _details(operator: Operator) -> Details:
    activation = getattr(operator.options, "fusedActivationFunction", _FUSED.NONE)
    if activation not in _ACTIVATION_LIMITS:
        raise refusal(operator, " with an unusual activation")
    limits = quantised(np.array(_ACTIVATION_LIMITS[activation], float), operator.output)
    lowest, highest = np.clip(limits, *_BYTE_LIMITS).tolist()
    zeros = {"in_zero": operator.inputs[0].zero, "out_zero": operator.output.zero}
    return Details(**zeros, lowest=lowest, highest=highest, scales=())


def _layer(kind: Kind, details: Details, scale: tuple[int, int] = (0, 0)) -> Layer:
    return Layer(kind, _UNPLACED, _UNPLACED, multiplier=scale[0], shift=scale[1], details=details)


def narrowing(tensor: Tensor, one: int) -> Layer:
    """Returns the layer that converts the core's 16-bit inputs, in which `one` is 1.0, to int8.

    The gain is chosen so that every input rounds as it does in LiteRT.
    """
    steps = quantised(_INPUT_SIZES / one, tensor) - tensor.zero
    fits = steps <= _BYTE_LIMITS[1] - _BYTE_LIMITS[0]
    least = np.max((steps - 0.5)[fits] / _INPUT_SIZES[fits], initial=0)
    most = np.min((steps + 0.5)[fits] / _INPUT_SIZES[fits], initial=2 / one / tensor.scale)
    return _layer(Kind.NARROW, Details(out_zero=tensor.zero), _fixed_point((least + most) / 2))


def table(values: Integers) -> Layer:
    """Returns a look-up layer. `values` are the outputs for the inputs -128 to 127."""
    return replace(_layer(Kind.TABLE_8, Details()), weights=values)


def _weighted(kind: Kind, operator: Operator, weights: Integers, details: Details) -> Layer:
    source, kernel, *rest = operator.inputs
    if not kernel.is_int8:
        raise refusal(operator, " whose weights are not int8")
    scales = source.scale * kernel.scales / operator.output.scale
    if kind is Kind.CONVOLUTION_8:
        scales = np.broadcast_to(scales, len(weights))
    bias = rest[0].values if rest else np.zeros(len(weights), np.int32)
    layer = _layer(kind, replace(details, scales=tuple(map(_fixed_point, scales))))
    return replace(layer, weights=weights, bias=bias, weight_bits=BYTE_BITS)


def _dense(operator: Operator) -> Layer:
    weights = operator.inputs[1].values
    if operator.inputs[0].values.size != weights.shape[1]:
        raise refusal(operator, " on a sequence; use a Conv1D of width 1")
    return _weighted(Kind.DENSE_8, operator, weights, _details(operator))


def _dilation(operator: Operator) -> int:
    """That of the time axis, which is the longer one."""
    axis = "HW"[int(np.argmax(operator.inputs[0].values.shape[1:-1]))]
    return int(getattr(operator.options, f"dilation{axis}Factor", 1))


def _window(operator: Operator, size: tuple[int, int], padding: int) -> Details:
    """Returns a 2-D operator's window in one dimension. `size` is (height, width)."""
    options = operator.options
    batch, *extent, channels = operator.inputs[0].values.shape
    axis = int(np.argmax(extent))
    if batch > 1 or extent[1 - axis] > 1 or size[1 - axis] > 1:
        raise refusal(operator, " that is two-dimensional")
    reach = (size[axis] - 1) * _dilation(operator) + 1
    _, *out_extent, out_channels = operator.output.values.shape
    stride = (options.strideH, options.strideW)[axis]
    if options.padding == schema.Padding.SAME:
        padding += max((out_extent[axis] - 1) * stride + reach - extent[axis], 0) // 2
    return replace(
        _details(operator),
        in_channels=channels,
        out_channels=out_channels,
        width=size[axis],
        stride=stride,
        padding=padding,
    )


def convolution(operator: Operator, padding: int = 0) -> Layer:
    """Converts a plain or depthwise convolution, absorbing the `padding` of a PAD before it."""
    kernel = operator.inputs[1].values
    details = _window(operator, kernel.shape[1:3], padding)
    channels, outputs = details.in_channels, details.out_channels
    if operator.kind == "DEPTHWISE_CONV_2D":  # a full convolution that is mostly zeros
        own_channel = np.arange(outputs)[:, None] // (outputs // channels) == np.arange(channels)
        kernel = kernel.reshape(-1, outputs).T[..., None] * own_channel[:, None]
    if kernel.shape[-1] != channels:
        raise refusal(operator, " in groups")
    weights = kernel.reshape(outputs, -1)
    details = replace(details, spare_size=convolution_buffer_size(weights.shape[1]))
    layer = _weighted(Kind.CONVOLUTION_8, operator, weights, details)
    dilation = _dilation(operator)
    return replace(layer, kind=Kind.DILATED_8, dilation=dilation) if dilation > 1 else layer


def dilated_convolution(to_batch: Operator, plain: Operator, back: Operator, padding: int) -> Layer:
    """Converts a convolution between SPACE_TO_BATCH_ND and BATCH_TO_SPACE_ND."""
    source, blocks, padded = to_batch.inputs
    if np.count_nonzero(np.array(source.values.shape[:-1]) > 1) > 1:
        raise refusal(plain, " that is two-dimensional")

    def as_row(tensor: Tensor) -> Tensor:
        return replace(tensor, values=tensor.values.reshape(1, 1, -1, tensor.values.shape[-1]))

    kernel = plain.inputs[1]
    kernel = replace(
        kernel, values=kernel.values.reshape(len(kernel.values), 1, -1, kernel.values.shape[-1])
    )
    whole = replace(
        plain, inputs=(as_row(source), kernel, *plain.inputs[2:]), output=as_row(back.output)
    )
    padding += int(padded.values[:, 0].sum() - back.inputs[2].values[:, 0].sum())
    layer = convolution(whole, padding)
    return replace(layer, kind=Kind.DILATED_8, dilation=int(blocks.values.max()))


def _pooling(operator: Operator) -> Layer:
    details = _window(operator, (operator.options.filterHeight, operator.options.filterWidth), 0)
    if operator.kind == "MAX_POOL_2D":
        return _layer(Kind.MAX_POOL_8, details)
    buffer_size = _SUM_BYTES * details.in_channels
    return _layer(Kind.AVERAGE_POOL_8, replace(details, spare_size=buffer_size))


def _positions_reduced(operator: Operator) -> int:
    source, axes = (tensor.values for tensor in operator.inputs)
    if (
        source.ndim - 1 in axes.ravel() % source.ndim
        or operator.output.values.size != source.shape[-1]
    ):
        raise refusal(operator, " that is not over time")
    return int(source.size // source.shape[-1])


def _global_maximum(operator: Operator) -> Layer:
    channels = operator.output.values.size
    return _layer(Kind.MAX_POOL_8, Details(channels, channels, _positions_reduced(operator)))


def _mean(operator: Operator) -> Layer:
    count = _positions_reduced(operator)
    multiplier, shift = _fixed_point(operator.inputs[0].scale / operator.output.scale)
    raised = min(count.bit_length() - 1, _MULTIPLIER_BITS + shift)
    return _layer(
        Kind.MEAN_8, _details(operator), ((multiplier << raised) // count, shift - raised)
    )


def pairwise(operator: Operator, is_constant: bool) -> Layer:
    """Converts ADD, SUB or MUL. The second operand is broadcast, and may be a constant."""
    first, second = operator.inputs
    repeats = np.broadcast_to(
        np.arange(second.values.size).reshape(second.values.shape), operator.output.values.shape
    )
    if not np.array_equal(repeats.ravel(), np.arange(first.values.size) % second.values.size):
        raise refusal(operator, " whose operands do not line up")
    others, zero = second.values.ravel(), second.zero
    if operator.kind == "SUB":
        if not is_constant:
            raise refusal(operator, " of two signals")
        others, zero = ~others, ~zero  # negates (value - zero) without overflowing a byte
    details = replace(_details(operator), other_zero=zero, spare_size=others.size)

    if operator.kind == "MUL":
        scales = np.array([first.scale, second.scale, operator.output.scale], np.float32)
        layer = _layer(
            Kind.MULTIPLY_8, details, _fixed_point(float(scales[0] * scales[1] / scales[2]))
        )
    else:
        common = 2 * max(first.scale, second.scale)
        each = (_fixed_point(first.scale / common), _fixed_point(second.scale / common))
        scale = _fixed_point(common / (_ADD_HEADROOM * operator.output.scale))
        layer = _layer(Kind.ADD_8, replace(details, scales=each), scale)
    return replace(layer, weights=others) if is_constant else layer


def _over_all_values(operator: Operator, kind: Kind, scale: tuple[int, int] = (0, 0)) -> Layer:
    if operator.output.values.size != operator.output.values.shape[-1]:
        raise refusal(operator, " on a sequence")
    return _layer(kind, _details(operator), scale)


def _softmax(operator: Operator) -> Layer:
    gain = operator.options.beta * operator.inputs[0].scale * _SOFTMAX_FRACTION
    return _over_all_values(operator, Kind.SOFTMAX_8, _fixed_point(gain))


# The operators that have one non-constant input and need no special handling.
SIMPLE: dict[str, Callable[[Operator], Layer]] = {
    "FULLY_CONNECTED": _dense,
    "MAX_POOL_2D": _pooling,
    "AVERAGE_POOL_2D": _pooling,
    "REDUCE_MAX": _global_maximum,
    "MEAN": _mean,
    "SOFTMAX": _softmax,
    "L2_NORMALIZATION": lambda operator: _over_all_values(operator, Kind.UNIT_LENGTH_8),
}
