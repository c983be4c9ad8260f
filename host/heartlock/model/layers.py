"""The runtime's layers, and their bytes in a model blob."""

import struct
from dataclasses import astuple, dataclass, field, replace
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heartlock.errors import InputError

ALIGNMENT = 8  # bytes, for each array in a blob
BYTE_BITS = 8
BLOCK_SIDE = 8  # a block-sparse layer stores square blocks of weights
PACKED_BITS = 2  # block-sparse weights of this width are packed eight to a 16-bit word
TABLE_SIZE = 256  # entries in an 8-bit look-up table

ENTRY = struct.Struct("<BBHHHHHiiIII")  # the core's hl_model_layer
_DETAILS = struct.Struct("<7H5hI")

# The stored order of the weights in a block's row. The permutation is its own inverse.
_PAIR_ORDER = [0, 2, 1, 3, 4, 6, 5, 7]
_CODE_SHIFTS = PACKED_BITS * np.arange(BLOCK_SIDE)
_CODE_MAX = 3

Integers = NDArray[np.integer[Any]]


class Kind(IntEnum):
    """The layer types of docs/formats.md. Those from NARROW on work with 8-bit values."""

    STANDARDISE = 1
    DENSE = 2
    ROW_SPARSE = 3
    TANH = 4
    RELU = 5
    DENSE_16 = 6
    BLOCK_SPARSE = 7
    CONVOLUTION = 8
    MAX_POOL = 9
    CENTRE = 10
    NARROW = 16
    WIDEN = 17
    DENSE_8 = 18
    CONVOLUTION_8 = 19
    MAX_POOL_8 = 20
    AVERAGE_POOL_8 = 21
    MEAN_8 = 22
    TABLE_8 = 23
    ADD_8 = 24
    MULTIPLY_8 = 25
    SOFTMAX_8 = 26
    UNIT_LENGTH_8 = 27
    DILATED_8 = 28

    @property
    def has_details(self) -> bool:
        """Whether the blob stores `Details` for this kind of layer."""
        return self >= Kind.NARROW or self in (Kind.CONVOLUTION, Kind.MAX_POOL)

    @property
    def is_weighted(self) -> bool:
        """Whether the layer's `weights` are trained weights, not a table or a scale."""
        return self in _BIAS_TYPES and self is not Kind.STANDARDISE


_BIAS_TYPES = {
    Kind.STANDARDISE: "<i2",
    Kind.DENSE: "<i8",
    Kind.DENSE_16: "<i8",
    Kind.CONVOLUTION: "<i8",
    Kind.ROW_SPARSE: "<i4",
    Kind.BLOCK_SPARSE: "<i4",
    Kind.DENSE_8: "<i4",
    Kind.CONVOLUTION_8: "<i4",
    Kind.DILATED_8: "<i4",
}


@dataclass(frozen=True)
class Details:
    """The extra parameters of convolution, pooling and 8-bit layers: hl_model_details."""

    in_channels: int = 1
    out_channels: int = 1
    width: int = 1  # of the window
    stride: int = 1
    padding: int = 0  # before the first value
    spare_at: int = 0  # in bytes: a kernel's scratch buffer, or the second operand
    spare_size: int = 0
    in_zero: int = 0  # the zero points of the input, the second operand and the output
    other_zero: int = 0
    out_zero: int = 0
    lowest: int = -128  # the output is clamped to lowest..highest
    highest: int = 127
    scales: tuple[tuple[int, int], ...] = ()  # (multiplier, shift) pairs


def _no_values() -> Integers:
    return np.zeros(0, np.int8)


@dataclass(frozen=True)
class Layer:
    """An integer layer, which reads the `source` span of the arena and writes the `target` span.

    `weights` has a row for each output or channel. In a block-sparse layer, each row holds its part
    of every stored block, and `columns` has one row of block indices for every eight rows of
    `weights`.
    """

    kind: Kind
    source: range
    target: range
    weights: Integers = field(default_factory=_no_values)
    columns: Integers = field(default_factory=_no_values)
    bias: Integers = field(default_factory=_no_values)
    multiplier: int = 0  # the output scale is multiplier / 2^31 * 2^shift
    shift: int = 0
    weight_bits: int = 0
    details: Details = Details()
    dilation: int = 0  # for DILATED_8: the time steps from one weight to the next

    @property
    def arena_bytes(self) -> int:
        """The end of the highest span that the layer writes, in bytes."""
        value_size = 1 if self.kind >= Kind.NARROW and self.kind is not Kind.WIDEN else 2
        uses_spare = self.kind not in (Kind.ADD_8, Kind.MULTIPLY_8)
        spare_end = uses_spare * (self.details.spare_at + self.details.spare_size)
        return max(self.target.stop * value_size, spare_end)


def padded(data: bytes) -> bytes:
    """Appends zeros up to a multiple of ALIGNMENT."""
    return data + bytes(-len(data) % ALIGNMENT)


def _weight_type(kind: Kind, bits: int) -> str:
    is_wide = kind in (Kind.STANDARDISE, Kind.DENSE_16) or (
        kind is Kind.CONVOLUTION and bits > BYTE_BITS
    )
    return "<i2" if is_wide else "i1"


def _bytes_of(values: Integers, dtype: str, kind: Kind) -> bytes:
    narrowed = values.astype(dtype)
    if not np.array_equal(narrowed, values):
        raise InputError(f"A {kind.name.lower()} layer has values too big to store.")
    return narrowed.tobytes()


def _weight_bytes(layer: Layer) -> bytes:
    weights = layer.weights
    if layer.kind is Kind.BLOCK_SPARSE:
        rows = weights.reshape(-1, BLOCK_SIDE).astype(np.int64)
        if layer.weight_bits == PACKED_BITS:
            codes = (rows + _CODE_MAX) // 2
            return _bytes_of((codes << _CODE_SHIFTS).sum(axis=1), "<u2", layer.kind)
        weights = rows[:, _PAIR_ORDER]
    return _bytes_of(weights, _weight_type(layer.kind, layer.weight_bits), layer.kind)


def _extra_bytes(layer: Layer) -> bytes:
    if not layer.kind.has_details:
        return _bytes_of(layer.columns, "u1", layer.kind)
    *fields, scales = astuple(layer.details)
    return _DETAILS.pack(*fields, len(scales)) + np.array(scales, "<i4").T.tobytes()


def pack(layer: Layer, arrays: bytearray, arrays_at: int) -> bytes:
    """Appends the layer's arrays to `arrays`, and returns its entry for the layer table.

    `arrays_at` is the offset in the blob at which `arrays` will start.
    """
    bias = _bytes_of(layer.bias, _BIAS_TYPES.get(layer.kind, "i1"), layer.kind)
    offsets = []
    for data in (_weight_bytes(layer), _extra_bytes(layer), bias):
        offsets.append(arrays_at + len(arrays) if data else 0)
        arrays += padded(data)
    per_row = layer.columns.shape[1] if layer.columns.size else layer.dilation
    spans = (layer.source.start, len(layer.source), layer.target.start, len(layer.target))
    scale = (layer.multiplier, layer.shift)
    return ENTRY.pack(layer.kind, layer.weight_bits, per_row, *spans, *scale, *offsets)


def _array(blob: bytes, offset: int, dtype: str, *shape: int) -> Integers:
    return np.frombuffer(blob, dtype, int(np.prod(shape)), offset).reshape(shape)


def _unpack_details(blob: bytes, offset: int) -> Details:
    *fields, count = _DETAILS.unpack_from(blob, offset)
    scales = _array(blob, offset + _DETAILS.size, "<i4", 2, count).T.tolist()
    return replace(Details(*fields), scales=tuple(map(tuple, scales)))


def _unpack_blocks(blob: bytes, offset: int, bits: int, rows: int, blocks: int) -> Integers:
    if bits == PACKED_BITS:
        codes = _array(blob, offset, "<u2", rows, blocks, 1) >> _CODE_SHIFTS & _CODE_MAX
        return np.reshape(2 * codes - _CODE_MAX, (rows, -1))
    return _array(blob, offset, "i1", rows, blocks, BLOCK_SIDE)[..., _PAIR_ORDER].reshape(rows, -1)


def unpack(blob: bytes, position: int) -> Layer:
    """Reads the layer whose table entry is at byte `position`."""
    number, bits, per_row, in_at, inputs, out_at, outputs, multiplier, shift, *offsets = (
        ENTRY.unpack_from(blob, position)
    )
    weights_at, extra_at, bias_at = offsets
    kind = Kind(number)
    details = _unpack_details(blob, extra_at) if kind.has_details else Details()
    rows, shape, columns = outputs, [0], _no_values()
    match kind:
        case Kind.STANDARDISE:
            shape = [outputs]
        case Kind.DENSE | Kind.DENSE_16 | Kind.DENSE_8:
            shape = [outputs, inputs]
        case Kind.ROW_SPARSE:
            shape = [outputs, per_row]
            columns = _array(blob, extra_at, "u1", *shape)
        case Kind.BLOCK_SPARSE:
            columns = _array(blob, extra_at, "u1", outputs // BLOCK_SIDE, per_row)
        case Kind.CONVOLUTION | Kind.CONVOLUTION_8 | Kind.DILATED_8:
            rows = details.out_channels
            shape = [rows, details.width * details.in_channels]
        case Kind.TABLE_8:
            shape = [TABLE_SIZE]
        case Kind.ADD_8 | Kind.MULTIPLY_8 if weights_at:
            shape = [details.spare_size]
    if kind is Kind.BLOCK_SPARSE:
        weights = _unpack_blocks(blob, weights_at, bits, rows, per_row)
    else:
        weights = _array(blob, weights_at, _weight_type(kind, bits), *shape)
    bias = _array(blob, bias_at, _BIAS_TYPES[kind], rows) if kind in _BIAS_TYPES else _no_values()
    source, target = range(in_at, in_at + inputs), range(out_at, out_at + outputs)
    layer = Layer(kind, source, target, weights, columns, bias, multiplier, shift, bits, details)
    return replace(layer, dilation=per_row) if kind is Kind.DILATED_8 else layer
