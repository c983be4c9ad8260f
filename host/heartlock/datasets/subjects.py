"""Divides a person's recordings into an enrolment and probes."""

from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

import numpy as np

from heartlock.datasets.people import Person
from heartlock.native.core_binding import ENROL_BEATS, ENROL_BEATS_MIN, CoreModel
from heartlock.samples import Samples, ended

PROBES_PER_RECORD = 3

# Samples from a beat's R peak.
_AFTER_T_WAVE = 150
_AFTER_QRS = 60


@dataclass(frozen=True)
class Subject:
    """One person's signals for a test of authentication."""

    name: str
    enrolment: Samples  # empty if they have nothing to enrol with
    probes: dict[str, Samples]  # by record name


def _label(person: Person, record: Path) -> str:
    """Returns the record's path within the person's folder, without its suffix."""
    parts = record.with_suffix("").parts
    below = parts[::-1].index(person.name, 1) if person.name in parts[:-1] else 1
    return "/".join(parts[-below:])


def _matching(person: Person, pattern: str) -> list[Path]:
    def names(record: Path) -> list[str]:
        return [record.name, record.stem, _label(person, record)]

    return [each for each in person.records if any(fnmatch(name, pattern) for name in names(each))]


def joined(records: list[Samples]) -> Samples:
    """Concatenates records, with an end marker after each."""
    return np.concatenate([np.zeros(0, np.int32), *map(ended, records)])


def across_records(person: Person, enroll: str | None = None, probe: str | None = None) -> Subject:
    """Divides records by the globs `enroll` and `probe`.

    By default the first visit enrols. A record that enrols is never a probe.
    """
    enrolling = person.visits[0] if enroll is None else _matching(person, enroll)
    probing = [each for each in _matching(person, probe or "*") if each not in enrolling]
    labels = [_label(person, record) for record in probing]
    probes = dict(zip(labels, person.read(probing), strict=True))
    return Subject(person.name, joined(person.read(enrolling)), probes)


def across_visits_or_halves(person: Person) -> Subject:
    """Enrols on the first visit, or on the first half of a single one, and probes with the rest."""
    if len(person.visits) > 1:
        return across_records(person)
    first, second = np.array_split(joined(person.read()), 2)
    return Subject(person.name, first, {"second half": second})


def within_record(person: Person, core_model: CoreModel, beats: int) -> Subject:
    """Enrols on the first record's first beats, and probes with the rest of that record.

    The enrolment takes 30 beats, or fewer to leave room for three probes of `beats` beats.
    """
    record = person.records[0]
    (samples,) = person.read([record])
    probe_beats = PROBES_PER_RECORD * beats
    (valid,) = core_model.features(samples, ENROL_BEATS + probe_beats, 0, rows=1).beats
    group = core_model.model.decision.group
    spare = (int(valid) - probe_beats) // group * group
    wanted = ENROL_BEATS if valid >= ENROL_BEATS + probe_beats else max(spare, ENROL_BEATS_MIN)
    (last,) = core_model.features(samples, wanted, 0, rows=1).times
    probes = {_label(person, record): samples[last + _AFTER_QRS :]}
    return Subject(person.name, samples[: last + _AFTER_T_WAVE], probes)
