"""Calls the core directly, so that training sees exactly the integers that the chip will."""

import ctypes
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heartlock.errors import InputError
from heartlock.model import blob
from heartlock.native.library import aligned, library
from heartlock.samples import RATE, Samples

Rows = NDArray[np.int16]

ENROL_BEATS = 30
ENROL_BEATS_MIN = 8

# The columns of `CoreModel.waves`: the core's hl_waves, in samples from R.
WAVE_POINTS = (
    *("p_onset", "p_peak", "p_end"),
    *("qrs_onset", "qrs_peak", "qrs_end"),
    *("t_onset", "t_peak", "t_end"),
    *("q", "s"),
)

_RUNS_PER_SECOND_MAX = 10
_LOAD_ERRORS = {
    -2: "is damaged, or is not a Heartlock model",
    -3: "was made by a newer release; update Heartlock",
    -4: "is too big for the device",
}


class _Table(ctypes.Structure):
    _fields_ = (
        ("capacity", ctypes.c_size_t),
        ("length", ctypes.c_size_t),
        ("times", ctypes.c_void_p),
        ("beats", ctypes.c_void_p),
        ("values", ctypes.c_void_p),
    )


@dataclass(frozen=True)
class Table:
    """Rows of values, each with its time and the number of beats behind it."""

    times: NDArray[np.int64]
    beats: NDArray[np.uint8]
    rows: Rows


class CoreModel:
    """One model, loaded by the core. The built-in ones do the other tasks."""

    def __init__(self, data: bytes, name: str = "The model") -> None:
        self._library = library()
        self._blob = aligned(data)
        self._memory = aligned(bytes(self._library.hl_binding_size()))
        if status := self._call("open", self._blob.ctypes, len(data)):
            raise InputError(f"{name} {_LOAD_ERRORS[status]}.")
        self.model = blob.unpack(data)

    def inputs(self, samples: Samples) -> Table:
        """What the model would be given, each time that it would run."""
        return self._table("inputs", samples, self.model.input_length)

    def waves(self, samples: Samples) -> Table:
        return self._table("waves", samples, len(WAVE_POINTS))

    def features(self, samples: Samples, first: int, later: int, rows: int) -> Table:
        """Mean features of a first group of valid beats and later ones. The last may be short."""
        return self._table("features", samples, len(self.model.output), rows, first, later)

    def template(self, samples: Samples) -> Rows:
        """One row, as an enrolment would store it, or none."""
        table = self.features(samples, ENROL_BEATS, ENROL_BEATS, rows=1)
        return table.rows[table.beats >= ENROL_BEATS_MIN]

    def probes(self, samples: Samples, groups: int, beats: int | None = None) -> Rows:
        """A row for each consecutive group of valid beats; by default as many as in a decision."""
        beats = beats or self.model.verify_beats
        table = self.features(samples, beats, beats, groups)
        return table.rows[table.beats >= beats]

    def steps(self, samples: Samples) -> Table:
        """What a decision would have at each of its steps, were it unsure to the end."""
        first = self.model.verify_beats
        return self.features(samples, first, 0, rows=self.model.decision.beats_max // first + 1)

    def run(self, inputs: Rows) -> Rows:
        inputs = np.ascontiguousarray(inputs, np.int16)
        outputs = np.zeros((len(inputs), len(self.model.output)), np.int16)
        self._call("run", inputs.ctypes, len(inputs), self.model.input_length, outputs.ctypes)
        return outputs

    def scores(self, probes: Rows, templates: Rows) -> Rows:
        """Every probe, by row, against every template."""
        probes, templates = np.ascontiguousarray(probes), np.ascontiguousarray(templates)
        scores = np.zeros((len(probes), len(templates)), np.int16)
        self._call(
            "scores", probes.ctypes, len(probes), templates.ctypes, len(templates), scores.ctypes
        )
        return scores

    def decide(self, beats: NDArray[np.uint8], scores: Rows, users: int) -> NDArray[np.uint8]:
        """For each row of scores at these steps: the outcome, and the beats that it took."""
        scores = np.ascontiguousarray(scores)
        results = np.zeros((len(scores), 2), np.uint8)
        self._call(
            "decide", beats.ctypes, len(beats), scores.ctypes, len(scores), users, results.ctypes
        )
        return results

    def _call(self, function: str, *arguments: Any) -> Any:
        return getattr(self._library, f"hl_binding_{function}")(self._memory.ctypes, *arguments)

    def _table(
        self, function: str, samples: Samples, length: int, capacity: int = 0, *arguments: int
    ) -> Table:
        samples = np.ascontiguousarray(samples, np.int32)
        capacity = capacity or len(samples) * _RUNS_PER_SECOND_MAX // RATE + 1
        times, beats = np.zeros(capacity, np.uint32), np.zeros(capacity, np.uint8)
        rows = np.zeros((capacity, length), np.int16)
        table = _Table(capacity, length, times.ctypes.data, beats.ctypes.data, rows.ctypes.data)
        count = self._call(function, samples.ctypes, len(samples), ctypes.byref(table), *arguments)
        return Table(times[:count].astype(np.int64), beats[:count], rows[:count].copy())
