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


@dataclass(frozen=True)
class Database:
    credit: str
    held_aside_percent: int  # kept out of training, to set the threshold
    channel: str = "0"


DATABASES = {
    "cinc2017": Database(
        'Clifford et al., "AF classification from a short single lead ECG recording"', 10
    ),
    "heartprint": Database(
        'Islam et al., "Heartprint: a dataset of multisession ECG signal with long interval '
        'captured from fingers for biometric recognition"',
        50,
    ),
    "ptbdb": Database(
        'Bousseljot et al., "Nutzung der EKG-Signaldatenbank CARDIODAT der PTB über das Internet"',
        0,
    ),
    "ludb": Database(
        'Kalyakulina et al., "LUDB: a new open-access validation tool for electrocardiogram '
        'delineation algorithms"',
        0,
    ),
    "svdb": Database(
        'Greenwald, "Improved detection and classification of arrhythmias in noise-corrupted '
        'electrocardiograms using contextual information"',
        0,
    ),
}


@dataclass(frozen=True)
class Person:
    database: str
    name: str
    records: tuple[Path, ...]

    @property
    def is_held_aside(self) -> bool:
        share = DATABASES[self.database].held_aside_percent
        return zlib.crc32(self.name.encode()) % _PERCENT < share

    @property
    def first_visit(self) -> int:
        """How many of the records, from the first, make an enrolment."""
        return sum(path.name.startswith(_HEARTPRINT_FIRST_VISIT) for path in self.records) or 1

    def read(self) -> list[Samples]:
        channel = DATABASES[self.database].channel
        selection = recording.Selection(channel=channel, duration=_SECONDS_PER_RECORD)
        return [recording.read(path, selection).samples for path in self.records]


def _people_in(database: str, folder: Path) -> list[Person]:
    """A subfolder is one person, and so is a record that is in none."""
    records: dict[str, list[Path]] = defaultdict(list)
    for header in sorted(folder.rglob("*.hea")):
        records[header.relative_to(folder).with_suffix("").parts[0]].append(header)
    if not records:
        raise InputError(
            f"{folder} holds no WFDB records. --data, or HEARTLOCK_DATA, must name a folder with "
            f"{', '.join(DATABASES)} in it."
        )
    return [
        Person(database, name, tuple(paths))
        for name, paths in records.items()
        if database != "heartprint" or name.endswith(HEARTPRINT_TRAINING_DIGITS)
    ]


def training_side(data: Path) -> list[Person]:
    return [person for name in DATABASES for person in _people_in(name, data / name)]
