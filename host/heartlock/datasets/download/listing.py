"""Picks a database's files from a list of checksums, or from its archive."""

import hashlib
import posixpath
import re
from dataclasses import dataclass
from pathlib import Path
from zipfile import ZipFile

from heartlock.datasets.download.catalogue import Database
from heartlock.errors import DownloadError

_LICENCE_FILE = "LICENSE.txt"
_CHECKSUM_LINE = re.compile(r"^([0-9a-f]{64}) [ *]?(\S+)\r?$", re.MULTILINE)


@dataclass(frozen=True)
class File:
    """One file to download or unpack."""

    source: str  # its path on the server, or in the archive
    name: str  # its path in our folder
    sha256: str

    def is_whole_at(self, path: Path) -> bool:
        """Whether `path` exists and has this file's checksum."""
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() == self.sha256


def _our_name(database: Database, source: str) -> str | None:
    if source == _LICENCE_FILE:
        return source
    match = re.fullmatch(f"{database.within}({database.files})", source, re.ASCII)
    return match[1] if match else None


def _chosen(database: Database, checksums: dict[str, str], origin: str) -> list[File]:
    files = [
        File(source, name, sha256)
        for source, sha256 in checksums.items()
        if (name := _our_name(database, source))
    ]
    records = sum(file.name.endswith(".hea") for file in files)
    if records < database.records:
        raise DownloadError(
            f"{origin} names {records} of the {database.records} records of {database.name}. "
            "It is cut off, or it is not PhysioNet's."
        )
    return files


def in_checksums(database: Database, text: str) -> list[File]:
    """Returns the database's files from the text of a SHA256SUMS file."""
    folder = posixpath.dirname(database.checksums)
    checksums = {
        posixpath.join(folder, name): sha256 for sha256, name in _CHECKSUM_LINE.findall(text)
    }
    return _chosen(database, checksums, f"The server's {database.checksums}")


def in_archive(database: Database, archive: ZipFile) -> list[File]:
    """Returns the database's files from its zip archive."""
    checksums = {
        name: hashlib.sha256(archive.read(name)).hexdigest() for name in archive.namelist()
    }
    return _chosen(database, checksums, str(archive.filename))
