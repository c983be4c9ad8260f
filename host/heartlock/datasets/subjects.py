"""Divides a person's recordings into an enrolment and probes."""

from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

import numpy as np

from heartlock.datasets.people import Person
from heartlock.native.core_binding import ENROL_BEATS, ENROL_BEATS_MIN, CoreModel
from heartlock.samples import Samples, ended

PROBES_PER_RECORD = 3

# Samples after a beat's R peak: by the first its T wave is over, and the second is past its QRS.
_BEAT_OVER = 150
_QRS_OVER = 60


@dataclass(frozen=True)
class Subject:
    name: str
    enrolment: Samples  # empty if they have nothing to enrol with
    probes: dict[str, Samples]


def _label(person: Person, record: Path) -> str:
    """Its name within the person's folder."""
    parts = record.with_suffix("").parts
    below = parts[::-1].index(person.name, 1) if person.name in parts[:-1] else 1
    return "/".join(parts[-below:])


def _matching(person: Person, pattern: str) -> list[Path]:
    def names(record: Path) -> list[str]:
        return [record.name, record.stem, _label(person, record)]

    return [each for each in person.records if any(fnmatch(name, pattern) for name in names(each))]


def joined(records: list[Samples]) -> Samples:
    return np.concatenate([np.zeros(0, np.int32), *map(ended, records)])


def across_records(person: Person, enroll: str | None = None, probe: str | None = None) -> Subject:
    """By default the first visit enrols. A record that enrols is never a probe."""
    enrolling = person.visits[0] if enroll is None else _matching(person, enroll)
    probing = [each for each in _matching(person, probe or "*") if each not in enrolling]
    labels = [_label(person, record) for record in probing]
    probes = dict(zip(labels, person.read(probing), strict=True))
    return Subject(person.name, joined(person.read(enrolling)), probes)


def any_way(person: Person) -> Subject:
    """Someone with a single visit enrols on its first half and probes with the second."""
    if len(person.visits) > 1:
        return across_records(person)
    first, second = np.array_split(joined(person.read()), 2)
    return Subject(person.name, first, {"second half": second})


def within_record(person: Person, core_model: CoreModel, beats: int) -> Subject:
    """The first record's first beats enrol: 30, or as many as leave room for the probes."""
    record = person.records[0]
    (samples,) = person.read([record])
    probe_beats = PROBES_PER_RECORD * beats
    (valid,) = core_model.features(samples, ENROL_BEATS + probe_beats, 0, rows=1).beats
    group = core_model.model.decision.group
    spare = (int(valid) - probe_beats) // group * group
    wanted = ENROL_BEATS if valid >= ENROL_BEATS + probe_beats else max(spare, ENROL_BEATS_MIN)
    (last,) = core_model.features(samples, wanted, 0, rows=1).times
    probes = {_label(person, record): samples[last + _QRS_OVER :]}
    return Subject(person.name, samples[: last + _BEAT_OVER], probes)
