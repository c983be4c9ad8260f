"""The people that authentication models may learn from. No test person is listed here."""

import zlib
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from heartlock.errors import InputError
from heartlock.records import recording
from heartlock.samples import Samples

# Heartprint's subjects with other last digits are test people.
HEARTPRINT_TRAINING_DIGITS = ("3", "4", "8", "9")
_HEARTPRINT_FIRST_VISIT = "s1_"

_SECONDS_PER_RECORD = 60
_PERCENT = 100

# The databases, and the share of each that is kept out of training to set the threshold.
HELD_ASIDE_PERCENT = {"cinc2017": 10, "heartprint": 50, "ptbdb": 0, "ludb": 0, "svdb": 0}


@dataclass(frozen=True)
class Person:
    database: str
    name: str
    records: tuple[Path, ...]

    @property
    def is_held_aside(self) -> bool:
        return zlib.crc32(self.name.encode()) % _PERCENT < HELD_ASIDE_PERCENT[self.database]

    @property
    def first_visit(self) -> int:
        """How many of the records, from the first, make an enrolment."""
        return sum(path.name.startswith(_HEARTPRINT_FIRST_VISIT) for path in self.records) or 1

    def read(self) -> list[Samples]:
        selection = recording.Selection(channel="0", duration=_SECONDS_PER_RECORD)
        return [recording.read(path, selection).samples for path in self.records]


def _people_in(database: str, folder: Path) -> list[Person]:
    """A subfolder is one person, and so is a record that is in none."""
    records: dict[str, list[Path]] = defaultdict(list)
    for header in sorted(folder.rglob("*.hea")):
        records[header.relative_to(folder).with_suffix("").parts[0]].append(header)
    if not records:
        raise InputError(
            f"{folder} holds no WFDB records. --data, or HEARTLOCK_DATA, must name a folder with "
            f"{', '.join(HELD_ASIDE_PERCENT)} in it."
        )
    return [
        Person(database, name, tuple(paths))
        for name, paths in records.items()
        if database != "heartprint" or name.endswith(HEARTPRINT_TRAINING_DIGITS)
    ]


def training_side(data: Path) -> list[Person]:
    return [person for name in HELD_ASIDE_PERCENT for person in _people_in(name, data / name)]
