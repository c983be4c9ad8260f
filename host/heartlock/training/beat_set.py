"""The training beats, cut by the firmware's own code."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from heartlock.devices.lab import Lab, Rows
from heartlock.errors import InputError
from heartlock.evaluation.people import Person
from heartlock.model.blob import INPUT_ONE, Form
from heartlock.progress import tracked
from heartlock.training.distortion import distorted

Batch = NDArray[np.float32]

_LIKENESS_MIN = 0.8  # to the record's median beat; the rest are ectopic, noisy or misplaced
_BEATS_MIN = 8
_PEOPLE_MIN = 2


@dataclass(frozen=True)
class BeatSet:
    inputs: Rows  # each person's beats are together
    counts: NDArray[np.int64]
    people_by_database: dict[str, int]

    def sample(self, count: int, random: np.random.Generator) -> Batch:
        return self._as_floats(random.integers(len(self.inputs), size=count))

    def pairs(self, people: int, random: np.random.Generator) -> tuple[NDArray[np.int64], Batch]:
        """Different people, and two beats of each: all the first ones, then all the second."""
        chosen = random.choice(len(self.counts), min(people, len(self.counts)), replace=False)
        twice = np.tile(chosen, 2)
        starts = np.cumsum(self.counts) - self.counts
        return chosen, self._as_floats(starts[twice] + random.integers(self.counts[twice]))

    def _as_floats(self, rows: NDArray[np.int64]) -> Batch:
        return np.divide(self.inputs[rows], INPUT_ONE[Form.NORMALISED], dtype=np.float32)


def _typical(beats: Rows) -> Rows:
    if len(beats) == 0:
        return beats
    median = np.median(beats, axis=0)
    norms = np.linalg.norm(beats, axis=1) * np.linalg.norm(median)
    typical: Rows = beats[beats @ median > _LIKENESS_MIN * norms]
    return typical


def collect(people: list[Person], cutter: Lab, copies: int, random: np.random.Generator) -> BeatSet:
    kept = []
    databases: Counter[str] = Counter()
    for person in tracked(people, "Cutting beats"):
        records = person.read()
        records += [distorted(record, random) for record in records * copies]
        beats = np.concatenate([_typical(cutter.inputs(record).rows) for record in records])
        if len(beats) >= _BEATS_MIN:
            kept.append(beats)
            databases[person.database] += 1
    if len(kept) < _PEOPLE_MIN:
        raise InputError("Training needs at least two people with a readable ECG.")
    return BeatSet(np.concatenate(kept), np.array([len(beats) for beats in kept]), dict(databases))
