"""Divides a person's recordings into an enrolment and probes."""

from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

import numpy as np

from heartlock.datasets.people import Person
from heartlock.samples import Samples, ended

PROBES_PER_RECORD = 3


@dataclass(frozen=True)
class Subject:
    """One person's signals for a test of authentication."""

    name: str
    enrolment: Samples  # empty if they have nothing to enrol with
    probes: dict[str, Samples]  # by record name
    visits: tuple[Samples, ...] = ()  # the enrolment's parts, if it spans several visits


def label(person: Person, record: Path) -> str:
    """Returns the record's path within the person's folder, without its suffix."""
    parts = record.with_suffix("").parts
    below = parts[::-1].index(person.name, 1) if person.name in parts[:-1] else 1
    return "/".join(parts[-below:])


def _matching(person: Person, pattern: str) -> list[Path]:
    def names(record: Path) -> list[str]:
        return [record.name, record.stem, label(person, record)]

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
    labels = [label(person, record) for record in probing]
    probes = dict(zip(labels, person.read(probing), strict=True))
    read = dict(zip(enrolling, person.read(enrolling), strict=True))
    by_visit = ([read[each] for each in visit if each in read] for visit in person.visits)
    visits = tuple(joined(records) for records in by_visit if records)
    return Subject(person.name, joined([*read.values()]), probes, visits if len(visits) > 1 else ())


def across_visits_or_halves(person: Person) -> Subject:
    """Enrols on the first visit, or on the first half of a single one, and probes with the rest."""
    if len(person.visits) > 1:
        return across_records(person)
    first, second = np.array_split(joined(person.read()), 2)
    return Subject(person.name, first, {"second half": second})
