"""Writes and reads the model blob that docs/formats.md specifies."""

import struct
import zlib
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heartlock.errors import InputError

MAGIC = b"HLMD"
VERSION = 1
ALIGNMENT = 8
NAME_BYTES_MAX = 15

_STAMP = struct.Struct("<4sI")
_HEADER = struct.Struct("<IHBB16shBBHHHH4x")
_INPUT = struct.Struct("<BBhHH")
_LAYER = struct.Struct("<BBHHHHHiiIII")

Integers = NDArray[np.integer[Any]]


class Task(IntEnum):
    AUTHENTICATION = 1
    DETECTION = 2
    BEATS = 3
    AF = 4


class Filter(IntEnum):
    NOISE = 0
    PEAK = 1
    QRS = 2
    BAND_5_40 = 3
    BAND_1_40 = 4
    BAND_5_50 = 5


class Anchor(IntEnum):
    R = 0
    Q = 1


class Form(IntEnum):
    NORMALISED = 0
    MIDPOINTS = 1
    FEATURES = 2


class Kind(IntEnum):
    STANDARDISE = 1
    DENSE = 2
    ROW_SPARSE = 3
    TANH = 4
    RELU = 5
    DENSE_16 = 6


# The stored types of a layer's weights, columns and bias.
_ARRAY_TYPES = {
    Kind.STANDARDISE: ("<i2", "u1", "<i2"),
    Kind.DENSE: ("i1", "u1", "<i8"),
    Kind.DENSE_16: ("<i2", "u1", "<i8"),
    Kind.ROW_SPARSE: ("i1", "u1", "<i4"),
    Kind.TANH: ("i1", "u1", "i1"),
    Kind.RELU: ("i1", "u1", "i1"),
}


@dataclass(frozen=True)
class Segment:
    """One input: a stretch of one filter's output, placed relative to a point of the beat."""

    filter: Filter
    anchor: Anchor
    start: int
    length: int
    form: Form = Form.NORMALISED


# The integer that stands for 1.0 in each form of input, and in a logit.
INPUT_ONE = {Form.NORMALISED: 1 << 11, Form.MIDPOINTS: 1000, Form.FEATURES: 1 << 8}
LOGIT_ONE = 1 << 8

# How many features the core measures for each monitoring task, and how many logits it expects.
FEATURE_COUNTS = {Task.DETECTION: 56, Task.BEATS: 68, Task.AF: 40}
OUTPUT_COUNTS = {Task.DETECTION: 2, Task.BEATS: 5, Task.AF: 1}


def features_input(task: Task) -> Segment:
    return Segment(Filter.NOISE, Anchor.R, 0, FEATURE_COUNTS[task], Form.FEATURES)


def _no_values() -> Integers:
    return np.zeros(0, np.int8)


@dataclass(frozen=True)
class Layer:
    """Reads the `source` span of the arena and writes the `target` span."""

    kind: Kind
    source: range
    target: range
    weights: Integers = field(default_factory=_no_values)
    columns: Integers = field(default_factory=_no_values)
    bias: Integers = field(default_factory=_no_values)
    multiplier: int = 0
    shift: int = 0
    weight_bits: int = 0


@dataclass(frozen=True)
class Model:
    name: str
    inputs: tuple[Segment, ...]
    layers: tuple[Layer, ...]
    output: range
    task: Task = Task.AUTHENTICATION
    threshold: int = 0
    verify_beats: int = 4
    gamma_quarters: int = 2

    @property
    def input_length(self) -> int:
        return sum(segment.length for segment in self.inputs)


def hash_of(blob: bytes) -> int:
    return int(_STAMP.unpack_from(blob)[1])


def _padding(size: int) -> bytes:
    return bytes(-size % ALIGNMENT)


def _pack_layer(layer: Layer, arrays: bytearray, arrays_at: int) -> bytes:
    offsets = []
    stored = zip((layer.weights, layer.columns, layer.bias), _ARRAY_TYPES[layer.kind], strict=True)
    for values, dtype in stored:
        narrowed = values.astype(dtype)
        if not np.array_equal(narrowed, values):
            raise InputError(f"a {layer.kind.name.lower()} layer has values too big to store")
        offsets.append(arrays_at + len(arrays) if values.size else 0)
        arrays += narrowed.tobytes() + _padding(narrowed.nbytes)
    per_row = layer.columns.shape[1] if layer.kind is Kind.ROW_SPARSE else 0
    spans = (layer.source.start, len(layer.source), layer.target.start, len(layer.target))
    scale = (layer.multiplier, layer.shift)
    return _LAYER.pack(layer.kind, layer.weight_bits, per_row, *spans, *scale, *offsets)


def pack(model: Model) -> bytes:
    tables = b"".join(
        _INPUT.pack(segment.filter, segment.anchor, segment.start, segment.length, segment.form)
        for segment in model.inputs
    )
    arrays_at = _STAMP.size + _HEADER.size + len(tables) + len(model.layers) * _LAYER.size
    arrays = bytearray()
    for layer in model.layers:
        tables += _pack_layer(layer, arrays, arrays_at)

    arena_length = max([model.input_length, *(layer.target.stop for layer in model.layers)])
    header = _HEADER.pack(
        arrays_at + len(arrays),
        VERSION,
        model.task,
        model.gamma_quarters,
        model.name.encode()[:NAME_BYTES_MAX],
        model.threshold,
        model.verify_beats,
        len(model.inputs),
        len(model.layers),
        arena_length,
        model.output.start,
        len(model.output),
    )
    body = header + tables + arrays
    return _STAMP.pack(MAGIC, zlib.crc32(body)) + body


def _unpack_layer(blob: bytes, position: int) -> Layer:
    kind, bits, per_row, in_at, in_length, out_at, rows, multiplier, shift, *offsets = (
        _LAYER.unpack_from(blob, position)
    )
    shapes: dict[Kind, list[tuple[int, ...]]] = {
        Kind.STANDARDISE: [(rows,), (0,), (rows,)],
        Kind.DENSE: [(rows, in_length), (0,), (rows,)],
        Kind.DENSE_16: [(rows, in_length), (0,), (rows,)],
        Kind.ROW_SPARSE: [(rows, per_row), (rows, per_row), (rows,)],
    }
    stored = zip(shapes.get(kind, [(0,)] * 3), _ARRAY_TYPES[Kind(kind)], offsets, strict=True)
    weights, columns, bias = (
        np.frombuffer(blob, dtype, int(np.prod(shape)), offset).reshape(shape)
        for shape, dtype, offset in stored
    )
    source, target = range(in_at, in_at + in_length), range(out_at, out_at + rows)
    return Layer(Kind(kind), source, target, weights, columns, bias, multiplier, shift, bits)


def unpack(blob: bytes) -> Model:
    """Reads a blob that the core has accepted."""
    _, _, task, gamma, name, threshold, beats, inputs, layers, _, output_at, output_length = (
        _HEADER.unpack_from(blob, _STAMP.size)
    )
    inputs_at = _STAMP.size + _HEADER.size
    layers_at = inputs_at + inputs * _INPUT.size
    segments = tuple(
        Segment(Filter(band), Anchor(anchor), start, length, Form(form))
        for band, anchor, start, length, form in _INPUT.iter_unpack(blob[inputs_at:layers_at])
    )
    return Model(
        name=name.rstrip(b"\0").decode(errors="replace"),
        inputs=segments,
        layers=tuple(_unpack_layer(blob, layers_at + i * _LAYER.size) for i in range(layers)),
        output=range(output_at, output_at + output_length),
        task=Task(task),
        threshold=threshold,
        verify_beats=beats,
        gamma_quarters=gamma,
    )
