"""The beats or windows that the firmware cuts from people's records, and their origins."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from heartlock.datasets import annotations, people, splits
from heartlock.datasets.aami import WINDOW_SECONDS, Beats
from heartlock.datasets.people import Person, Sources
from heartlock.errors import InputError
from heartlock.model import blob
from heartlock.native.core_binding import CoreModel, Rows
from heartlock.records import recording
from heartlock.samples import RATE
from heartlock.util.progress import tracked

Texts = NDArray[np.str_]

# A record's first rhythm is marked just before its first beat, not at its start.
_RHYTHM_MARK_SECONDS = 0.5


@dataclass(frozen=True)
class Segments:
    """Beats or windows as network inputs, with their origins. Each array has an entry for each."""

    inputs: Rows
    person: Texts
    record: Texts
    time: NDArray[np.float64]  # seconds from the start of the file
    label: Texts  # the reference class or rhythm, or empty
    held_aside: NDArray[np.bool_]


def people_for(task: blob.Task, sources: Sources) -> list[Person]:
    """Returns the people in `sources`; of the public databases, only the task's training people."""
    found = []
    for data in sources.folders:
        if task is not blob.Task.AUTHENTICATION and (data / "mitdb").is_dir():
            found += [
                Person(record.parent.name, record.name, (record,), sources.selection)
                for record in splits.beat_training_records(data)
            ]
        elif task is not blob.Task.AUTHENTICATION:
            found += people.people_in(data, sources.selection)
        else:
            found += people.training_side(data, sources.selection)
    return found


def _reference_labels(record: Path, times: NDArray[np.float64], cutter: blob.Model) -> Texts:
    name = record.with_suffix("") if record.suffix == ".hea" else record
    if not Path(f"{name}.atr").is_file():
        return np.full(len(times), "")
    truth = annotations.read(name)
    if cutter.task is blob.Task.WINDOW:
        return _rhythm_labels(truth, times, times - cutter.inputs[0].start / RATE)
    return _beat_labels(truth.beats, times)


def _rhythm_labels(
    truth: annotations.Annotations, starts: NDArray[np.float64], ends: NDArray[np.float64]
) -> Texts:
    """The rhythm in which each window lies. Only its first moments may lie before the rhythm."""
    labels = np.full(len(starts), "", object)
    for name, (start, end) in truth.rhythms:
        labels[(starts + _RHYTHM_MARK_SECONDS >= start) & (ends <= end)] = name
    return labels.astype(str)


def _beat_labels(truth: Beats, times: NDArray[np.float64]) -> Texts:
    if len(truth.times) == 0:
        return np.full(len(times), "")
    middles = (np.array(truth.times[:-1]) + truth.times[1:]) / 2
    nearest = np.searchsorted(middles, times)
    is_match = np.abs(np.array(truth.times)[nearest] - times) <= WINDOW_SECONDS
    return np.where(is_match, np.array(truth.classes)[nearest], "")


def cut(everyone: list[Person], cutter: blob.Model) -> Segments:
    """Cuts every record into the inputs that the model `cutter` describes."""
    core_model = CoreModel(blob.pack(cutter))
    has_several_databases = len({person.database for person in everyone}) > 1
    parts = []
    for person in tracked(everyone, "Cutting beats"):
        name = f"{person.database}/{person.name}" if has_several_databases else person.name
        for record in person.records:
            ecg = recording.read(record, person.selection)
            beats = core_model.inputs(ecg.samples)
            times = ecg.start + beats.times / RATE
            facts = [
                np.full(len(times), fact) for fact in (name, record.stem, person.is_held_aside)
            ]
            labels = _reference_labels(record, times, cutter)
            parts.append((beats.rows, facts[0], facts[1], times, labels, facts[2]))
    segments = Segments(*map(np.concatenate, zip(*parts, strict=True)))
    if len(segments.inputs) == 0:
        what = "whole, readable window" if cutter.task is blob.Task.WINDOW else "beats"
        raise InputError(
            f"The firmware found no {what} in those records. Check --rate and --channel."
        )
    return segments


def thinned(segments: Segments, most: int) -> Segments:
    """Keeps at most `most` beats, evenly spaced."""
    step = -(-len(segments.inputs) // most)
    return replace(segments, **{name: column[::step] for name, column in vars(segments).items()})
