"""People and their recordings: those in any folder, and those that models may learn from."""

import os
import re
import zlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from heartlock.datasets import identify, splits
from heartlock.datasets.identify import HEARTPRINT, MITDB
from heartlock.errors import InputError
from heartlock.records import folders, recording
from heartlock.records.recording import Selection
from heartlock.samples import Samples

# The public databases, and the share of each that is kept out of training to set the threshold.
HELD_ASIDE_PERCENT = {"cinc2017": 10, HEARTPRINT: 50, "ptbdb": 0, "ludb": 0, "svdb": 100}

# Of a user's own people, one in this many is held aside. Each side needs at least two.
_OWN_HELD_ASIDE_STEP = 3
_PEOPLE_MIN = 4

# Heartprint has 199 subjects. A folder with most of them is a copy, not the user's own selection.
_HEARTPRINT_COPY_PEOPLE_MIN = 100

_TRAINING_SECONDS = 60
_VISIT = re.compile(r"s\d+[a-z]?(?=_)")


@dataclass(frozen=True)
class Person:
    """One person's recordings, and which part of each to read."""

    database: str  # a public database's name, or else the folder's
    name: str
    records: tuple[Path, ...]
    selection: Selection
    is_held_aside: bool = False  # kept out of training, to set the threshold

    @property
    def visits(self) -> list[list[Path]]:
        """Records by visit. Names like s1_1 and s1_2 share a visit; any other has its own."""
        visits: dict[object, list[Path]] = defaultdict(list)
        for record in self.records:
            match = _VISIT.match(record.name)
            visits[match[0] if match else record].append(record)
        return list(visits.values())

    def read(self, records: Sequence[Path] | None = None) -> list[Samples]:
        """Reads the given records, or all of them, in µV at the device's rate."""
        chosen = self.records if records is None else records
        return [recording.read(path, self.selection).samples for path in chosen]


def people_in(folder: Path, selection: Selection) -> list[Person]:
    """Finds one person in each subfolder, and one in each record directly in `folder`."""
    records: dict[str, list[Path]] = defaultdict(list)
    for record in folders.records_in(folder):
        first, *rest = record.relative_to(folder).parts
        records[first if rest else record.stem].append(record)
    if not records:
        raise InputError(
            f"{folder} holds no WFDB, EDF, NumPy or text records. "
            "Give it a subfolder for each person."
        )
    folder_name = identify.folder_name(folder)
    return [
        Person(identify.database_of(name, paths) or folder_name, name, tuple(paths), selection)
        for name, paths in records.items()
    ]


def is_for_testing(person: Person) -> bool:
    """False for Heartprint's training subjects, and for a person's second record in MIT-BIH."""
    if person.database == HEARTPRINT:
        return not person.name.endswith(splits.HEARTPRINT_TRAINING_DIGITS)
    return not (person.database == MITDB and person.name in splits.MITDB_REPEATS)


def _is_heartprint_test_subject(person: Person) -> bool:
    return person.database == HEARTPRINT and is_for_testing(person)


def _name_hash(person: Person) -> int:
    return zlib.crc32(os.fsencode(person.name))


def _public(data: Path, database: str) -> list[Person]:
    selection = Selection(channel="0", duration=_TRAINING_SECONDS)
    people = [replace(each, database=database) for each in people_in(data / database, selection)]
    share = HELD_ASIDE_PERCENT.get(database, 0)
    return [
        replace(person, is_held_aside=_name_hash(person) % 100 < share)
        for person in people
        if not _is_heartprint_test_subject(person)
    ]


def _own(folder: Path, selection: Selection) -> list[Person]:
    people = people_in(folder, selection)
    is_copy = sum(each.database == HEARTPRINT for each in people) >= _HEARTPRINT_COPY_PEOPLE_MIN
    if is_copy or identify.folder_name(folder) == HEARTPRINT:
        people = [each for each in people if not _is_heartprint_test_subject(each)]
    held_aside = sorted(people, key=_name_hash)[::_OWN_HELD_ASIDE_STEP]
    return [replace(person, is_held_aside=person in held_aside) for person in people]


def training_side(data: Path, selection: Selection | None = None) -> list[Person]:
    """Returns the people to train on and those held aside, without any public test people.

    `data` holds either the public databases or a user's own people.
    """
    public = [name for name in HELD_ASIDE_PERCENT if (data / name).is_dir()]
    if public:
        return [person for name in public for person in _public(data, name)]
    return _own(data, selection or Selection())


@dataclass(frozen=True)
class Sources:
    """The folders that --data names, and what the user says about their own records."""

    folders: tuple[Path, ...]
    selection: Selection
    learnt_whole: tuple[str, ...] = ()  # public databases of which nobody is to be held aside

    def everyone(self) -> list[Person]:
        """Returns the people to train on and those held aside, from all the folders."""
        selection = replace(self.selection, duration=self.selection.duration or _TRAINING_SECONDS)
        people = [each for data in self.folders for each in training_side(data, selection)]
        others = [each for each in people if each.database not in self.learnt_whole]
        if any(each.is_held_aside for each in others):  # someone must be left to set the threshold
            people = [
                replace(each, is_held_aside=False) if each.database in self.learnt_whole else each
                for each in people
            ]
        if len(people) < _PEOPLE_MIN:
            raise InputError(
                f"--data has {len(people)} people, and at least {_PEOPLE_MIN} are needed: two to "
                "learn from and two to set the threshold. Give each person a subfolder."
            )
        return people

    def learners(self, also: Sequence[str] = ()) -> list[Person]:
        """Returns the people to train on, with everyone in those databases of `also` that exist."""
        more = [(data, name) for data in self.folders for name in also if (data / name).is_dir()]
        usual = [person for person in self.everyone() if not person.is_held_aside]
        return usual + [person for each in more for person in _public(*each)]
