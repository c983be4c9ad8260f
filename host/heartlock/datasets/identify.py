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


@dataclass(frozen=True)
class _Signature:
    """What all the WFDB records of one database have in common."""

    names: str  # a pattern for PERSON/RECORD
    rate: float  # Hz
    length: int  # samples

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
        return (signal.rate, len(signal.values)) == (self.rate, self.length)


# Only these two leave people out of a test, so only they need recognising by their records.
_SIGNATURES = {
    HEARTPRINT: _Signature(r"\d{3}/s(1|2|3l|3r)_\d+", rate=250, length=3747),
    MITDB: _Signature(r"([12]\d\d)/\1", rate=360, length=650_000),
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


def database_of(person: str, records: Sequence[Path]) -> str | None:
    """Returns `heartprint` or `mitdb` if the person's records are from it, and otherwise None."""
    for database, signature in _SIGNATURES.items():
        if any(signature.fits(person, record) for record in records):
            return database
    return None
