"""Finds the recordings in a folder."""

import re
from pathlib import Path

from heartlock.records import array_files, edf_files, wfdb_files

_OTHERS = (".csv", ".tsv", ".txt", ".log", ".atc", ".mat", ".parquet", ".xlsx", ".gz")

# In order of preference, for a recording that was saved in several formats.
_SUFFIXES = (wfdb_files.HEADER_SUFFIX, *edf_files.SUFFIXES, *array_files.SUFFIXES, *_OTHERS)

# Notes, and the other streams that a Polar logger saves beside the ECG.
_NO_ECG = re.compile(r"readme|licen[cs]e|notes?|marker_.*|polar_.*_(acc|hr|rr)", re.IGNORECASE)


def _natural_order(path: Path) -> list[str | int]:
    """A sort key that puts rec_2 before rec_10."""
    parts = re.split(r"(\d+)", path.as_posix().casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def records_in(folder: Path, *, is_top: bool = True) -> list[Path]:
    """Returns each recording once, at any depth.

    Text and NumPy files beside WFDB records or people's folders are skipped as notes or indexes.
    """
    entries = [path for path in folder.iterdir() if not path.name.startswith(".")]
    nested = [each for path in entries if path.is_dir() for each in records_in(path, is_top=False)]
    has_wfdb = any(path.suffix == wfdb_files.HEADER_SUFFIX for path in entries)
    are_notes = has_wfdb or (is_top and nested)
    suffixes = (wfdb_files.HEADER_SUFFIX, *edf_files.SUFFIXES) if are_notes else _SUFFIXES

    records: dict[str, Path] = {}
    for suffix in suffixes:
        for path in entries:
            if path.suffix.lower() == suffix and not _NO_ECG.fullmatch(path.stem):
                records.setdefault(path.stem, path)
    return sorted([*nested, *records.values()], key=_natural_order)
