"""Recipes: how a model is to be trained and quantised."""

import tomllib
from pathlib import Path
from typing import Annotated, ClassVar, Literal

import msgspec
from msgspec import Meta

from heartlock.errors import InputError
from heartlock.link.messages import GAMMA_QUARTERS
from heartlock.model import blob

Count = Annotated[int, Meta(gt=0)]
Positive = Annotated[float, Meta(gt=0)]
NotNegative = Annotated[float, Meta(ge=0)]
ClassWeights = tuple[Positive, Positive, Positive, Positive, Positive]  # N, S, V, F, Q
FilterName = Literal["noise", "peak", "qrs", "band_5_40", "band_1_40", "band_5_50"]

# The core's limits.
_REACH = 110
_LENGTH_STEP = 10
_MONITOR_ARENA = 320

_COPROCESSOR_SAMPLES = 210


class Table(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    pass


class Branch(Table, frozen=True):
    filter: FilterName
    anchor: Literal["r", "q"]
    start: Annotated[int, Meta(ge=-_REACH)]
    length: Annotated[int, Meta(gt=0, multiple_of=_LENGTH_STEP)]
    weights_per_neuron: Count

    def __post_init__(self) -> None:
        if self.start + self.length > _REACH:
            raise ValueError(f"a segment must end within {_REACH} samples of its anchor")
        if self.weights_per_neuron > self.length:
            raise ValueError("a neuron cannot have more weights than inputs")

    @property
    def segment(self) -> blob.Segment:
        band, anchor = blob.Filter[self.filter.upper()], blob.Anchor[self.anchor.upper()]
        return blob.Segment(band, anchor, self.start, self.length)


class Decision(Table, frozen=True):
    gamma: float
    beats: Annotated[int, Meta(gt=0, le=30)]
    false_accept_rate: Annotated[float, Meta(gt=0, lt=1)]

    def __post_init__(self) -> None:
        if self.gamma not in GAMMA_QUARTERS:
            raise ValueError("gamma must be 0.25, 0.5, 1 or 2")


class Training(Table, frozen=True):
    neurons: Count
    distorted_copies: Annotated[int, Meta(ge=0)]
    pretraining_steps: Count
    dense_steps: Count
    sparse_steps: Count
    people_per_batch: Annotated[int, Meta(gt=1)]
    learning_rate: Positive
    verification_weight: float
    margin: Positive


class Common(Table, frozen=True, kw_only=True, tag_field="method"):
    name: Annotated[str, Meta(pattern=r"^[A-Za-z0-9_-]+\Z", max_length=blob.NAME_BYTES_MAX)]
    about: str = ""
    departures: tuple[str, ...] = ()
    seed: Annotated[int, Meta(ge=0)]


class Lasso(Common, frozen=True, kw_only=True, tag="lasso"):
    weight_bits: Annotated[int, Meta(ge=2, le=8)]
    decision: Decision
    training: Training
    branches: Annotated[tuple[Branch, ...], Meta(min_length=1)]

    def model(self, layers: tuple[blob.Layer, ...] = (), output: range = range(1)) -> blob.Model:
        """With no layers, a model that only cuts the inputs."""
        return blob.Model(
            name=self.name,
            inputs=tuple(branch.segment for branch in self.branches),
            layers=layers,
            output=output,
            verify_beats=self.decision.beats,
            gamma_quarters=GAMMA_QUARTERS[self.decision.gamma],
        )


class MonitorRecipe(Common, frozen=True, kw_only=True):
    """A dense network for one of the monitor's tasks."""

    task: ClassVar[blob.Task]
    weight_bits: Annotated[int, Meta(ge=2, le=16)]
    hidden: tuple[Count, ...]
    steps: Count
    learning_rate: Positive
    weight_decay: NotNegative
    input_noise: NotNegative = 0.0
    passes: Annotated[int, Meta(ge=0)] = 0  # over the data, with variations
    threshold: Annotated[float, Meta(ge=-20, le=20)] = 0.0  # a logit

    def __post_init__(self) -> None:
        room = _MONITOR_ARENA - self.segment.length - blob.OUTPUT_COUNTS[self.task]
        if sum(self.hidden) > room:
            raise ValueError(f"the device has room for {room} hidden neurons in all")

    @property
    def segment(self) -> blob.Segment:
        return blob.features_input(self.task)


class Detection(MonitorRecipe, frozen=True, kw_only=True, tag="detection"):
    task = blob.Task.DETECTION
    rounds: Count


class Beats(MonitorRecipe, frozen=True, kw_only=True, tag="beats"):
    task = blob.Task.BEATS
    class_weights: ClassWeights


class Coprocessor(MonitorRecipe, frozen=True, kw_only=True, tag="coprocessor"):
    task = blob.Task.BEATS
    class_weights: ClassWeights
    class_oriented: bool = False

    @property
    def segment(self) -> blob.Segment:
        start = -_COPROCESSOR_SAMPLES // 2
        return blob.Segment(
            blob.Filter.NOISE, blob.Anchor.R, start, _COPROCESSOR_SAMPLES, blob.Form.MIDPOINTS
        )


class Fibrillation(MonitorRecipe, frozen=True, kw_only=True, tag="af"):
    task = blob.Task.AF


Recipe = Lasso | Detection | Beats | Coprocessor | Fibrillation


def read(path: Path) -> Recipe:
    try:
        recipe: Recipe = msgspec.convert(
            tomllib.loads(path.read_text(encoding="utf-8-sig")), Recipe
        )
    except (OSError, ValueError, msgspec.ValidationError) as error:
        raise InputError(f"Cannot use the recipe {path}: {error}.") from error
    return recipe
