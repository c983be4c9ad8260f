"""Writes and reads the model blob that docs/formats.md specifies."""

import struct
import zlib
from dataclasses import astuple, dataclass
from enum import IntEnum

from heartlock.errors import InputError
from heartlock.model import layers
from heartlock.model.layers import Layer

MAGIC = b"HLMD"
VERSION = 1
NAME_BYTES_MAX = 15

# The core's limits, and the flash that the boards reserve for models.
USERS_MAX = 8
SEGMENT_REACH = 250  # samples on either side of the anchor
CYCLE_LENGTH = 112  # values in a rate-normalised beat
BEAT_INPUTS_MAX = 320  # input values from one beat
WINDOW_SAMPLES_MAX = 2500
WINDOW_VALUES_MAX = 4096
WINDOW_CLASSES_MAX = 128
FEATURES_MAX = 400  # outputs of a network
ARENA_BYTES_MAX = 64 * 1024
BYTES_MAX = 128 * 1024

_MAGIC_AND_HASH = struct.Struct("<4sI")
_HEADER = struct.Struct("<IHBB16shBBHHHHI")
_INPUT = struct.Struct("<BBhHH")
_CLASS_NAME = struct.Struct(f"{NAME_BYTES_MAX + 1}s")
_DECISION = struct.Struct(f"<{USERS_MAX}h3h3B")


class Task(IntEnum):
    """What a model is for."""

    AUTHENTICATION = 1
    DETECTION = 2  # of QRS complexes and noise
    BEATS = 3  # beat classification
    AF = 4  # atrial fibrillation
    VF = 5  # ventricular tachycardia, flutter and fibrillation
    WINDOW = 6  # a user's own classes, for a window of the signal


class Filter(IntEnum):
    """The outputs of the core's filter bank. The numbers in a name are its band in Hz."""

    NOISE = 0
    PEAK = 1
    QRS = 2
    BAND_5_40 = 3
    BAND_1_40 = 4
    BAND_5_50 = 5
    LOW_PASS = 6
    SHORT_LOW_PASS = 7


class Anchor(IntEnum):
    """The point of a beat from which a segment's start is counted."""

    R = 0
    Q = 1


class Form(IntEnum):
    """How the core prepares an input. docs/formats.md defines each form."""

    NORMALISED = 0  # zero mean and unit variance
    MIDPOINTS = 1  # microvolts, and zero beyond half way to each neighbouring beat
    FEATURES = 2  # the features that the core measures for the task
    MILLIVOLTS = 3  # stored as whole microvolts
    CYCLE = 4  # the rate-normalised beat
    # The remaining forms join a group of pieces: R to R, P peak to T peak, or one second each.
    R_TO_R = 5
    P_TO_T = 6
    SECONDS = 7


class Gate(IntEnum):
    """The rule that selects valid beats for authentication."""

    NONE = 0
    OUTLIERS = 1  # beats that pass the outlier rules
    AGREEMENT = 2  # groups of beats that resemble each other
    VARIATION = 3  # beats that vary by less than half from the mean


@dataclass(frozen=True)
class Segment:
    """One input: a stretch of one filter's output, placed relative to a point of the beat."""

    filter: Filter
    anchor: Anchor
    start: int  # samples from the anchor
    length: int  # values
    form: Form = Form.NORMALISED


CYCLE = Segment(Filter.LOW_PASS, Anchor.R, 0, CYCLE_LENGTH, Form.CYCLE)

# The integer that stands for 1.0 in each form of input, and in a logit.
NORMALISED_ONE = 1 << 11
INPUT_ONE = dict.fromkeys(Form, NORMALISED_ONE) | {
    Form.MIDPOINTS: 1000,
    Form.MILLIVOLTS: 1000,
    Form.FEATURES: 1 << 8,
}
LOGIT_ONE = 1 << 8

# How many features the core measures for each monitoring task, and how many logits it expects.
# A model reads either all of them, or only the basic ones, which come first.
BASIC_FEATURE_COUNTS = {Task.DETECTION: 56, Task.BEATS: 68, Task.AF: 40, Task.VF: 64}
FEATURE_COUNTS = BASIC_FEATURE_COUNTS | {Task.BEATS: 96}
OUTPUT_COUNTS = {Task.DETECTION: 2, Task.BEATS: 5, Task.AF: 1, Task.VF: 2}


def features_input(task: Task, *, is_basic: bool = True) -> Segment:
    """Returns the input that holds the core's features for a monitoring task."""
    counts = BASIC_FEATURE_COUNTS if is_basic else FEATURE_COUNTS
    return Segment(Filter.NOISE, Anchor.R, 0, counts[task], Form.FEATURES)


@dataclass(frozen=True)
class Decision:
    """The rule for a verdict, as in the core's hl_model_decision. Scores are cosines, Q14."""

    tightening: tuple[int, ...] = (0,) * USERS_MAX  # added to the threshold for 1, 2, ... users
    accept_margin: int = 0  # how far above the threshold a score accepts at once
    reject_margin: int = 0  # how far below the threshold a score rejects at once
    watch_threshold: int = 0  # for continuous matching
    beats_max: int = 4  # in one decision
    group: int = 1  # beats in one run of the network
    gate: Gate = Gate.NONE


@dataclass(frozen=True)
class Model:
    """The contents of a model blob."""

    name: str
    inputs: tuple[Segment, ...]
    layers: tuple[Layer, ...] = ()
    output: range = range(1)  # a span of the arena, in 16-bit values
    task: Task = Task.AUTHENTICATION
    threshold: int = 0  # a Q14 cosine for authentication, otherwise a Q8 logit
    verify_beats: int = 4  # valid beats in a decision
    gamma_quarters: int = 2  # the outlier rules' gamma, times four
    decision: Decision = Decision()
    class_names: tuple[str, ...] = ()  # of a window model's outputs

    @property
    def input_length(self) -> int:
        """The number of values in all inputs together."""
        return sum(segment.length for segment in self.inputs)

    @property
    def beat_length(self) -> int:
        """The number of input values that one beat supplies."""
        if self.task is Task.WINDOW:
            return 0
        is_joined = self.inputs[0].form >= Form.R_TO_R
        return self.input_length // (self.decision.group if is_joined else 1)

    @property
    def is_centred(self) -> bool:
        """Whether the features have a mean of zero, which makes the score Pearson's correlation."""
        return any(layer.kind is layers.Kind.CENTRE for layer in self.layers[-1:])

    @property
    def arena_bytes(self) -> int:
        """The working memory that the model needs, rounded up to whole 16-bit values."""
        ends = [2 * self.input_length, 2 * self.output.stop]
        end = max([*ends, *(layer.arena_bytes for layer in self.layers)])
        return end + end % 2

    @property
    def weight_count(self) -> int:
        """The number of stored weights, not counting biases, tables and input scales."""
        return sum(layer.weights.size for layer in self.layers if layer.kind.is_weighted)


def hash_of(blob: bytes) -> int:
    """Returns the CRC-32 in the blob's header, by which a device identifies the model."""
    return int(_MAGIC_AND_HASH.unpack_from(blob)[1])


def _refuse_above(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(
            f"The model is too big for the chip: it needs {size:,} {what}, and the limit is "
            f"{limit:,}. Make its widest layers smaller."
        )


def pack(model: Model) -> bytes:
    """Returns the model's blob. Raises InputError if the model is too big for the chip."""
    _refuse_above(model.arena_bytes, ARENA_BYTES_MAX, "bytes of RAM")
    _refuse_above(len(model.output), FEATURES_MAX, "outputs")
    tables = b"".join(
        _INPUT.pack(segment.filter, segment.anchor, segment.start, segment.length, segment.form)
        for segment in model.inputs
    )
    arrays_at = (
        _MAGIC_AND_HASH.size + _HEADER.size + len(tables) + len(model.layers) * layers.ENTRY.size
    )
    arrays = bytearray()
    for layer in model.layers:
        tables += layers.pack(layer, arrays, arrays_at)
    decision_at = 0
    if model.task is Task.AUTHENTICATION:
        decision_at = arrays_at + len(arrays)
        tightening, *rest = astuple(model.decision)
        arrays += layers.padded(_DECISION.pack(*tightening, *rest))
    elif model.task is Task.WINDOW:
        decision_at = arrays_at + len(arrays)
        arrays += b"".join(_CLASS_NAME.pack(name.encode()) for name in model.class_names)
    _refuse_above(arrays_at + len(arrays), BYTES_MAX, "bytes of flash")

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
        model.arena_bytes // 2,
        model.output.start,
        len(model.output),
        decision_at,
    )
    body = header + tables + arrays
    return _MAGIC_AND_HASH.pack(MAGIC, zlib.crc32(body)) + body


def _unpack_decision(blob: bytes, offset: int) -> Decision:
    *tightening, accept, reject, watch, beats_max, group, gate = _DECISION.unpack_from(blob, offset)
    return Decision(tuple(tightening), accept, reject, watch, beats_max, group, Gate(gate))


def _text(stored: bytes) -> str:
    return stored.partition(b"\0")[0].decode(errors="replace")


def unpack(blob: bytes) -> Model:
    """Parses a blob without validating it, so the core must have accepted the blob first."""
    _, _, task, gamma, name, threshold, beats, inputs, count, *rest = _HEADER.unpack_from(
        blob, _MAGIC_AND_HASH.size
    )
    _, output_at, output_length, decision_at = rest
    inputs_at = _MAGIC_AND_HASH.size + _HEADER.size
    layers_at = inputs_at + inputs * _INPUT.size
    segments = tuple(
        Segment(Filter(band), Anchor(anchor), start, length, Form(form))
        for band, anchor, start, length, form in _INPUT.iter_unpack(blob[inputs_at:layers_at])
    )
    has_decision = task == Task.AUTHENTICATION
    names = blob[decision_at:][: output_length * _CLASS_NAME.size] if task == Task.WINDOW else b""
    return Model(
        name=_text(name),
        inputs=segments,
        layers=tuple(layers.unpack(blob, layers_at + i * layers.ENTRY.size) for i in range(count)),
        output=range(output_at, output_at + output_length),
        task=Task(task),
        threshold=threshold,
        verify_beats=beats,
        gamma_quarters=gamma,
        decision=_unpack_decision(blob, decision_at) if has_decision else Decision(),
        class_names=tuple(_text(each) for (each,) in _CLASS_NAME.iter_unpack(names)),
    )
