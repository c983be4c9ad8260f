"""Calls the core directly, so that training sees exactly the integers that the chip will."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from heartlock.devices.library import aligned, library
from heartlock.errors import InputError
from heartlock.model import blob
from heartlock.samples import RATE, Samples

Rows = NDArray[np.int16]

# The sizes of the core's own arrays.
FEATURES_MAX = 400
ARENA_MAX = 1024
ENROL_BEATS = 30
ENROL_BEATS_MIN = 8

_RUNS_A_SECOND_MAX = 10
_LOAD_ERRORS = {
    -2: "is damaged, or is not a Heartlock model",
    -3: "was made by a newer release; update Heartlock",
    -4: "is too big for the device",
}


@dataclass(frozen=True)
class Inputs:
    times: NDArray[np.int64]
    rows: Rows


class Lab:
    """One model, loaded by the core. The built-in ones do the other tasks."""

    def __init__(self, data: bytes, name: str = "The model") -> None:
        self._library = library()
        self._memory = aligned(data)
        self._blob = (self._memory.ctypes, len(data))
        if status := self._library.hl_lab_check_model(*self._blob):
            raise InputError(f"{name} {_LOAD_ERRORS[status]}.")
        self.model = blob.unpack(data)

    def inputs(self, samples: Samples) -> Inputs:
        """What the model would be given, each time that it would run."""
        samples = np.ascontiguousarray(samples, np.int32)
        capacity = len(samples) * _RUNS_A_SECOND_MAX // RATE + 1
        length = self.model.input_length
        times = np.zeros(capacity, np.uint32)
        rows = np.zeros((capacity, length), np.int16)
        count = self._library.hl_lab_inputs(
            *self._blob, samples.ctypes, len(samples), times.ctypes, length, rows.ctypes, capacity
        )
        return Inputs(times[:count].astype(np.int64), rows[:count].copy())

    def run(self, inputs: Rows) -> Rows:
        arenas = np.zeros((len(inputs), ARENA_MAX), np.int16)
        arenas[:, : inputs.shape[1]] = inputs
        self._library.hl_lab_run(*self._blob, arenas.ctypes, len(arenas))
        return arenas[:, self.model.output.start : self.model.output.stop]

    def template(self, samples: Samples) -> Rows:
        """One row, as an enrolment would store it, or none."""
        return self._features(samples, ENROL_BEATS, ENROL_BEATS_MIN, groups=1)

    def probes(self, samples: Samples, groups: int) -> Rows:
        """A row for each consecutive group of valid beats that makes a decision."""
        return self._features(samples, self.model.verify_beats, self.model.verify_beats, groups)

    def scores(self, probes: Rows, templates: Rows) -> Rows:
        """Every probe, by row, against every template."""
        probes, templates = np.ascontiguousarray(probes), np.ascontiguousarray(templates)
        scores = np.zeros((len(probes), len(templates)), np.int16)
        self._library.hl_lab_scores(
            *self._blob, probes.ctypes, len(probes), templates.ctypes, len(templates), scores.ctypes
        )
        return scores

    def _features(self, samples: Samples, beats: int, beats_min: int, groups: int) -> Rows:
        samples = np.ascontiguousarray(samples, np.int32)
        rows = np.zeros((groups, FEATURES_MAX), np.int16)
        count = self._library.hl_lab_features(
            *self._blob, samples.ctypes, len(samples), beats, beats_min, rows.ctypes, groups
        )
        return rows[:count]
