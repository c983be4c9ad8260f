"""Calls the core directly, so that training sees exactly the integers that the chip will."""

import ctypes
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heartlock.errors import InputError
from heartlock.model import blob
from heartlock.native.library import aligned, library
from heartlock.samples import RATE, Samples

Rows = NDArray[np.int16]

ENROL_BEATS = 30  # valid beats in a full enrolment
ENROL_BEATS_MIN = 8

# The columns of `CoreModel.waves`, in the order of the core's hl_delineation, in samples from R.
WAVE_POINTS = (
    *("p_onset", "p_peak", "p_end"),
    *("qrs_onset", "qrs_peak", "qrs_end"),
    *("t_onset", "t_peak", "t_end"),
    *("q", "s"),
)

_RUNS_PER_SECOND_MAX = 10
_INVALID = -2
_LOAD_ERRORS = {
    _INVALID: "is damaged, or is not a Heartlock model",
    -3: "was made by a newer release; update Heartlock",
    -4: "is too big for the device",
}


class InvalidModelError(InputError):
    """The core's checks refuse the model, for a reason other than its size or its version."""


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
    """Results from the core: rows of values, each with a time and a beat count."""

    times: NDArray[np.int64]  # samples from the start of the input
    beats: NDArray[np.uint8]  # how many beats each row was computed from
    rows: Rows


class CoreModel:
    """One model, loaded into the core. The built-in models serve the other tasks."""

    def __init__(self, data: bytes, name: str = "The model") -> None:
        self._library = library()
        self._blob = aligned(data)
        self._memory = aligned(bytes(self._library.hl_binding_size()))
        if status := self._call("open", self._blob.ctypes, len(data)):
            error = InvalidModelError if status == _INVALID else InputError
            raise error(f"{name} {_LOAD_ERRORS[status]}.")
        self.model = blob.unpack(data)

    def inputs(self, samples: Samples) -> Table:
        """Returns the network's inputs, with a row for each time that it would run."""
        is_window = self.model.task is blob.Task.WINDOW
        rows = len(samples) // -self.model.inputs[0].start + 1 if is_window else 0
        return self._table("inputs", samples, self.model.input_length, rows)

    def waves(self, samples: Samples) -> Table:
        """Returns the WAVE_POINTS of each beat that is complete and not noisy."""
        return self._table("waves", samples, len(WAVE_POINTS))

    def features(self, samples: Samples, first: int, later: int, rows: int) -> Table:
        """Returns the mean features of up to `rows` consecutive groups of valid beats.

        The first group has `first` beats and the others have `later`, but the last may be short. If
        `later` is 0, the first group keeps growing instead, with a row for each decision step.
        """
        return self._table("features", samples, len(self.model.output), rows, first, later)

    def template(self, samples: Samples) -> Rows:
        """Returns the template that an enrolment would store: one row, or none if too few beats."""
        table = self.features(samples, ENROL_BEATS, ENROL_BEATS, rows=1)
        return table.rows[table.beats >= ENROL_BEATS_MIN]

    def template_of_visits(self, visits: Sequence[Samples]) -> Rows:
        """The same for an enrolment and the visits added to it. A short one is left out."""
        templates = [rows for rows in map(self.template, visits) if len(rows)]
        for count in range(1, len(templates)):
            self._call("add_visit", templates[count - 1].ctypes, count, templates[count].ctypes)
        return templates[-1] if templates else np.zeros((0, len(self.model.output)), np.int16)

    def valid_beats(self, samples: Samples, most: int) -> Rows:
        """Returns the features of each of the first `most` beats that is no outlier among them.

        The model's group must be one beat.
        """
        scratch = self._scratch(most)
        table = self._table("beats", samples, len(self.model.output), most, scratch.ctypes.data)
        return table.rows[table.beats > 0]

    def verify(self, samples: Samples, templates: Rows) -> NDArray[np.uint8]:
        """Verifies as a device does, once for each set of users in `templates[set, user]`.

        Each row of the result holds the Outcome and the number of beats used.
        """
        samples, templates = (
            np.ascontiguousarray(samples, np.int32),
            np.ascontiguousarray(templates),
        )
        sets, users, _ = templates.shape
        results, scratch = np.zeros((sets, 2), np.uint8), self._scratch(sets)
        spans = (samples.ctypes, len(samples), templates.ctypes, sets)
        self._call("verify", *spans, users, scratch.ctypes, results.ctypes)
        return results

    def probes(self, samples: Samples, groups: int, beats: int | None = None) -> Rows:
        """Returns the mean features of up to `groups` consecutive, complete groups of beats.

        A group has `beats` valid beats, by default as many as a decision needs.
        """
        beats = beats or self.model.verify_beats
        table = self.features(samples, beats, beats, groups)
        return table.rows[table.beats >= beats]

    def steps(self, samples: Samples) -> Table:
        """Returns the mean features at each step of a decision that stays undecided throughout."""
        first = self.model.verify_beats
        return self.features(samples, first, 0, rows=self.model.decision.beats_max // first + 1)

    def run(self, inputs: Rows) -> Rows:
        """Runs the network on each row of `inputs`."""
        inputs = np.ascontiguousarray(inputs, np.int16)
        outputs = np.zeros((len(inputs), len(self.model.output)), np.int16)
        self._call("run", inputs.ctypes, len(inputs), self.model.input_length, outputs.ctypes)
        return outputs

    def scores(self, probes: Rows, templates: Rows) -> Rows:
        """Returns Q14 cosines, with a row for each probe and a column for each template."""
        probes, templates = np.ascontiguousarray(probes), np.ascontiguousarray(templates)
        scores = np.zeros((len(probes), len(templates)), np.int16)
        self._call(
            "scores", probes.ctypes, len(probes), templates.ctypes, len(templates), scores.ctypes
        )
        return scores

    def decide(self, beats: NDArray[np.uint8], scores: Rows, users: int) -> NDArray[np.uint8]:
        """Applies the decision rule to each row of `scores`, with `users` people enrolled.

        It is far quicker than `verify`, but does not read the beats a second way.

        `scores` has a column for each step, and `beats` is the beat count at each step. Each row of
        the result holds the Outcome and the number of beats used.
        """
        scores = np.ascontiguousarray(scores)
        results = np.zeros((len(scores), 2), np.uint8)
        self._call(
            "decide", beats.ctypes, len(beats), scores.ctypes, len(scores), users, results.ctypes
        )
        return results

    def _scratch(self, count: int) -> NDArray[np.uint8]:
        return np.zeros(count * self._library.hl_binding_scratch_size(), np.uint8)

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
