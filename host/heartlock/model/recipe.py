"""Recipes: how a model is to be trained and quantised."""

import tomllib
from pathlib import Path
from typing import Annotated, Literal, Self

import msgspec
from msgspec import Meta

from heartlock.errors import InputError
from heartlock.model import blob

Count = Annotated[int, Meta(gt=0)]
Positive = Annotated[float, Meta(gt=0)]
FilterName = Literal["noise", "peak", "qrs", "band_5_40", "band_1_40", "band_5_50"]

# The core's limits on a segment.
_REACH = 110
_LENGTH_STEP = 10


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
        if self.gamma not in blob.GAMMA_QUARTERS:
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


class Recipe(Table, frozen=True):
    name: Annotated[str, Meta(pattern=r"^[A-Za-z0-9_-]+\Z", max_length=blob.NAME_BYTES_MAX)]
    method: Literal["lasso"]
    seed: Annotated[int, Meta(ge=0)]
    weight_bits: Annotated[int, Meta(ge=2, le=8)]
    decision: Decision
    training: Training
    branches: Annotated[tuple[Branch, ...], Meta(min_length=1)]
    departures: tuple[str, ...] = ()

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            return msgspec.convert(tomllib.loads(path.read_text(encoding="utf-8-sig")), cls)
        except (OSError, ValueError, msgspec.ValidationError) as error:
            raise InputError(f"Cannot use the recipe {path}: {error}.") from error

    def model(self, layers: tuple[blob.Layer, ...] = (), output: range = range(1)) -> blob.Model:
        """With no layers, a model that only cuts the inputs."""
        return blob.Model(
            name=self.name,
            inputs=tuple(branch.segment for branch in self.branches),
            layers=layers,
            output=output,
            verify_beats=self.decision.beats,
            gamma_quarters=blob.GAMMA_QUARTERS[self.decision.gamma],
        )
