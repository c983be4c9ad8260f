"""The training beats, cut by the firmware's own code."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from heartlock.datasets.people import Person
from heartlock.errors import InputError
from heartlock.model import blob
from heartlock.model.auth_recipes import AuthRecipe
from heartlock.native.core_binding import CoreModel, Rows
from heartlock.samples import Samples
from heartlock.training.augment.visit import distorted
from heartlock.util.progress import tracked

Batch = NDArray[np.float32]

_COSINE_MIN = 0.8  # with the record's median beat; other beats are ectopic, noisy or misaligned
_BEATS_MIN = 8
_SEGMENTS_MIN = 2
_PEOPLE_MIN = 2


@dataclass(frozen=True)
class BeatSet:
    """The network inputs of all training people."""

    inputs: Rows  # each person's beats are together
    counts: NDArray[np.int64]  # beats of each person
    people_by_database: dict[str, int]

    def sample(self, count: int, random: np.random.Generator) -> Batch:
        """Returns `count` random beats, drawn with replacement."""
        return self._as_floats(random.integers(len(self.inputs), size=count))

    def pairs(self, people: int, random: np.random.Generator) -> tuple[NDArray[np.int64], Batch]:
        """Draws different people and two beats of each.

        Returns the people's indices, and a batch of all the first beats, then all the second.
        """
        chosen = random.choice(len(self.counts), min(people, len(self.counts)), replace=False)
        twice = np.tile(chosen, 2)
        starts = np.cumsum(self.counts) - self.counts
        return chosen, self._as_floats(starts[twice] + random.integers(self.counts[twice]))

    def _as_floats(self, rows: NDArray[np.int64]) -> Batch:
        return np.divide(self.inputs[rows], blob.NORMALISED_ONE, dtype=np.float32)


def _typical(beats: Rows) -> Rows:
    if len(beats) == 0:
        return beats
    median = np.median(beats, axis=0)
    norms = np.linalg.norm(beats, axis=1) * np.linalg.norm(median)
    typical: Rows = beats[beats @ median > _COSINE_MIN * norms]
    return typical


def _segmenter(recipe: AuthRecipe) -> CoreModel:
    """Disables beat selection, which would leave few beats to train on."""
    model = recipe.model()
    return CoreModel(
        blob.pack(replace(model, decision=replace(model.decision, gate=blob.Gate.NONE)))
    )


def _with_copies(records: list[Samples], copies: int, random: np.random.Generator) -> list[Samples]:
    return records + [distorted(record, random) for record in records * copies]


def check_enough(people: int) -> None:
    """Raises InputError if there are too few people to train on."""
    if people < _PEOPLE_MIN:
        raise InputError("Training needs at least two people with a readable ECG.")


def _beat_set(kept: list[tuple[Person, Rows]]) -> BeatSet:
    check_enough(len(kept))
    people = dict.fromkeys(person for person, _ in kept)
    counts = np.array([len(rows) for _, rows in kept])
    databases = Counter(person.database for person in people)
    return BeatSet(np.concatenate([rows for _, rows in kept]), counts, dict(databases))


def of_people(
    people: list[Person], recipe: AuthRecipe, copies: int, random: np.random.Generator
) -> BeatSet:
    """Collects each person's typical beats from their records and `copies` distortions of each."""
    segmenter = _segmenter(recipe)
    kept = []
    for person in tracked(people, "Cutting beats"):
        records = _with_copies(person.read(), copies, random)
        beats = np.concatenate([_typical(segmenter.inputs(record).rows) for record in records])
        if len(beats) >= _BEATS_MIN:
            kept.append((person, beats))
    return _beat_set(kept)


def of_records(
    people: list[Person], recipe: AuthRecipe, copies: int, random: np.random.Generator
) -> BeatSet:
    """Collects segments with each record as its own identity, for self-supervised training."""
    segmenter = _segmenter(recipe)
    kept = []
    for person in tracked(people, "Cutting segments"):
        for record in person.read():
            versions = _with_copies([record], copies, random)
            segments = np.concatenate([segmenter.inputs(version).rows for version in versions])
            if len(segments) >= _SEGMENTS_MIN:
                kept.append((person, segments))
    return _beat_set(kept)
