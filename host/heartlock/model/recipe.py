"""Recipes: how a model is to be trained and quantised."""

import re
import tomllib
from pathlib import Path
from typing import Annotated, ClassVar, Literal

import msgspec
from msgspec import Meta

from heartlock.errors import InputError
from heartlock.model import blob
from heartlock.model.auth_recipes import BlockSparse, Contrastive, Cycles, Lasso, Wristband
from heartlock.model.recipe_parts import Common, Count, NotNegative, Positive

ClassWeights = tuple[Positive, Positive, Positive, Positive, Positive]  # N, S, V, F, Q

_COPROCESSOR_SAMPLES = 210


class MonitorRecipe(Common, frozen=True, kw_only=True):
    """A dense network for one of the monitor's tasks."""

    task: ClassVar[blob.Task]
    weight_bits: Annotated[int, Meta(ge=2, le=16)]
    hidden: tuple[Count, ...]  # neurons in each hidden layer
    steps: Count
    learning_rate: Positive
    weight_decay: NotNegative
    input_noise: NotNegative = 0.0
    passes: Annotated[int, Meta(ge=0)] = 0  # augmented passes over the training data
    threshold: Annotated[float, Meta(ge=-20, le=20)] = 0.0  # a logit
    features: Literal["basic", "all"] = "basic"

    @property
    def segment(self) -> blob.Segment:
        """The network's only input."""
        return blob.features_input(self.task, is_basic=self.features == "basic")


class Detection(MonitorRecipe, frozen=True, kw_only=True, tag="detection"):
    """The network that tells beats from other peaks, and flags noise."""

    task = blob.Task.DETECTION
    rounds: Count  # each collects examples with the previous round's detector, then trains


class Beats(MonitorRecipe, frozen=True, kw_only=True, tag="beats"):
    """The beat classifier that reads the core's beat features."""

    task = blob.Task.BEATS
    class_weights: ClassWeights


class Coprocessor(MonitorRecipe, frozen=True, kw_only=True, tag="coprocessor"):
    """The beat classifier of Janveja et al., which reads a beat's samples."""

    task = blob.Task.BEATS
    class_weights: ClassWeights
    class_oriented: bool = False  # split training and test data by beat, not by patient

    @property
    def segment(self) -> blob.Segment:
        """The samples centred on the R peak, zeroed beyond half way to each neighbouring beat."""
        start = -_COPROCESSOR_SAMPLES // 2
        return blob.Segment(
            blob.Filter.NOISE, blob.Anchor.R, start, _COPROCESSOR_SAMPLES, blob.Form.MIDPOINTS
        )


class AtrialFibrillation(MonitorRecipe, frozen=True, kw_only=True, tag="af"):
    """The network that detects atrial fibrillation."""

    task = blob.Task.AF


class VentricularFibrillation(MonitorRecipe, frozen=True, kw_only=True, tag="vf"):
    """The network that detects ventricular tachycardia, flutter and fibrillation."""

    task = blob.Task.VF


Recipe = (
    Cycles
    | Lasso
    | BlockSparse
    | Contrastive
    | Wristband
    | Detection
    | Beats
    | Coprocessor
    | AtrialFibrillation
    | VentricularFibrillation
)


def read_with_seed(path: Path, seed: int | None) -> tuple[Recipe, str]:
    """Returns the recipe and its TOML text. A `seed` that is not None replaces the file's."""
    try:
        text = path.read_text(encoding="utf-8-sig")
        if seed is not None:
            text = f"seed = {seed}\n" + re.sub(r"(?m)^\s*seed\s*=.*\n?", "", text)
        return msgspec.convert(tomllib.loads(text), Recipe), text
    except (OSError, ValueError, msgspec.ValidationError) as error:
        raise InputError(f"Cannot use the recipe {path}: {error}.") from error


def read(path: Path) -> Recipe:
    """Parses a recipe file. Raises InputError if the file is unreadable or invalid."""
    return read_with_seed(path, None)[0]
