"""Recognises a public database, even through a link or in a renamed or partial copy."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from heartlock.datasets.credits import CREDITS
from heartlock.errors import InputError
from heartlock.records import wfdb_files

HEARTPRINT = "heartprint"
MITDB = "mitdb"
VFDB = "vfdb"
CUDB = "cudb"
NSRDB = "nsrdb"


@dataclass(frozen=True)
class _Signature:
    """What all the WFDB records of one database have in common."""

    names: str  # a pattern for PERSON/RECORD
    rate: float  # Hz
    length: int | None  # samples; None if it varies

    def fits(self, person: str, path: Path) -> bool:
        if not re.fullmatch(self.names, f"{person}/{path.stem}"):
            return False
        record = wfdb_files.find_record(path)
        if record is None:
            return False
        try:
            signal = wfdb_files.read(record, None)
        except InputError:  # whatever reads the samples reports the damage
            return False
        return signal.rate == self.rate and self.length in (None, len(signal.values))


# The databases that leave people out of a test of authentication.
_SIGNATURES = {
    HEARTPRINT: _Signature(r"\d{3}/s(1|2|3l|3r)_\d+", rate=250, length=3747),
    MITDB: _Signature(r"([12]\d\d)/\1", rate=360, length=650_000),
}

# The annotated databases whose rhythms are scored by rules of their own, or split by number.
_RHYTHM_SIGNATURES = {
    VFDB: _Signature(r".*", rate=250, length=525_000),
    CUDB: _Signature(r".*", rate=250, length=127_232),
    NSRDB: _Signature(r"/1[6-9]\d{3}", rate=128, length=None),
}


def folder_name(folder: Path) -> str:
    """Returns the public database that the folder, or a link to it, is named after.

    Any other folder is called by its own name, with links resolved.
    """
    resolved = folder.resolve().name
    for name in (folder.name.lower(), resolved.lower()):
        if name in CREDITS:
            return name
    return resolved


def rhythm_database_of(record: Path) -> str | None:
    """Returns `vfdb`, `cudb` or `nsrdb` if the record is from it, and otherwise None."""
    fitting = (name for name, each in _RHYTHM_SIGNATURES.items() if each.fits("", record))
    return next(fitting, None)


def database_of(person: str, records: Sequence[Path]) -> str | None:
    """Returns `heartprint` or `mitdb` if the person's records are from it, and otherwise None."""
    for database, signature in _SIGNATURES.items():
        if any(signature.fits(person, record) for record in records):
            return database
    return None
