"""Unpacks gzip, ZIP, Excel and Parquet files into a temporary file that another reader takes."""

import csv
import gzip
import os
import shutil
import tempfile
import warnings
import weakref
import zipfile
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from heartlock.errors import InputError
from heartlock.records import channels
from heartlock.records.selection import Selection
from heartlock.records.wording import damage_reported

UNPACKED_BYTES_MAX = 1 << 30
ZIP_MARK = b"PK\x03\x04"

_GZIP_SIZE_BYTES = 4  # at its end, modulo 4 GiB
_CHUNK_BYTES = 1 << 20
_CELL_BYTES = 8
_SHEET_COLUMNS_MAX = 301
_SPREADSHEET_BYTES_MAX = 1 << 28
_DEFLATE_RATIO_MAX = 1032
_MEMBER_NAME_SIZE, _MEMBER_NAME_AT = slice(26, 28), 30
_RECORD_SUFFIXES = (".csv", ".tsv", ".txt", ".log", ".edf", ".bdf", ".atc", ".json", ".mat")


class Unpacked:
    """A temporary file, which lasts as long as this object, and how to read it."""

    def __init__(self, selection: Selection) -> None:
        self.path = Path(tempfile.mkdtemp(), "unpacked")
        self.selection = selection
        self.notes: tuple[str, ...] = ()
        weakref.finalize(self, shutil.rmtree, self.path.parent, ignore_errors=True)


def check_size(size: int, name: str, limit: int = UNPACKED_BYTES_MAX) -> None:
    """Raises InputError if the file would unpack to more than `limit` bytes."""
    if size > limit:
        raise InputError(
            f"{name} would unpack to over {limit >> 20:,} MiB, which is the most. Unpack it "
            "yourself, or save it as CSV or EDF."
        )


def _gzip(path: Path, name: str, out: Unpacked) -> None:
    with path.open("rb") as file:
        file.seek(-_GZIP_SIZE_BYTES, os.SEEK_END)
        stated = int.from_bytes(file.read(), "little")
    # The end of a cut-off file is no size, so it is believed only if the ratio is possible.
    check_size(stated if stated < path.stat().st_size * _DEFLATE_RATIO_MAX else 0, name)
    with gzip.open(path) as packed, out.path.open("wb") as file:
        while chunk := packed.read(_CHUNK_BYTES):
            file.write(chunk)
            check_size(file.tell(), name)


def _length(sheet: Any) -> int:
    """Some programs state no size, or that of one cell."""
    stated = sheet.max_row or 0
    sheet.reset_dimensions()
    return stated if stated > 1 else sum(1 for _ in sheet.iter_rows(max_col=1))


def _excel(path: Path, out: Unpacked) -> None:
    import openpyxl

    with path.open("rb") as book, warnings.catch_warnings(action="ignore"):
        sheets = openpyxl.load_workbook(book, read_only=True, data_only=True).worksheets
        sheet = max(sheets, key=_length) if len(sheets) > 1 else sheets[0]
        out.notes = (f"Sheet {sheet.title!r} is the longest, and was read.",) * (len(sheets) > 1)
        sheet.reset_dimensions()
        rows = (row[:_SHEET_COLUMNS_MAX] for row in sheet.iter_rows(values_only=True))
        with out.path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter="\t").writerows(rows)


def _zip(path: Path, name: str, out: Unpacked) -> None:
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" in archive.namelist():
            check_size(
                sum(each.file_size for each in archive.infolist()), name, _SPREADSHEET_BYTES_MAX
            )
            return _excel(path, out)
        paths = [PurePosixPath(each) for each in sorted(archive.namelist())]
        paths = [each for each in paths if each.suffix.lower() in _RECORD_SUFFIXES]
        paths = [each for each in paths if not each.name.startswith(".")]
        paths = [each for each in paths if each.parent.name == "electrocardiograms"] or paths
        if not paths:
            raise InputError(
                f"{name} is a ZIP archive with no ECG that can be read from within it."
            )
        index, wanted = len(paths) - 1, out.selection.channel
        if len(paths) > 1:
            index, out.notes = channels.choose_recording([each.stem for each in paths], wanted)
            out.selection = replace(out.selection, channel=None)
        check_size(archive.getinfo(str(paths[index])).file_size, name)
        with archive.open(str(paths[index])) as member, out.path.open("wb") as file:
            return shutil.copyfileobj(member, file)


def _parquet(path: Path, name: str, out: Unpacked) -> None:
    import polars as pl
    import polars.selectors as cs

    table = pl.scan_parquet(path.resolve(), glob=False).select(~cs.nested() - cs.binary())
    cells = table.select(pl.len()).collect().item() * len(table.collect_schema())
    check_size(cells * _CELL_BYTES, name)
    table.with_columns(cs.duration().dt.total_nanoseconds() / 1e9).sink_csv(
        out.path, separator="\t"
    )


def unpack(path: Path, start: bytes, name: str, selection: Selection) -> Unpacked | None:
    """Returns None unless the file is one of these. A ZIP archive of NumPy arrays is not."""
    first_member = start[_MEMBER_NAME_AT:][: int.from_bytes(start[_MEMBER_NAME_SIZE], "little")]
    kinds = {b"\x1f\x8b": ("gzip file", _gzip), b"PAR1": ("Parquet file", _parquet)}
    if not first_member.endswith(b".npy"):
        kinds[ZIP_MARK] = ("ZIP archive or spreadsheet", _zip)
    for mark, (kind, write) in kinds.items():
        if start.startswith(mark):
            with damage_reported(name, kind):
                write(path, name, out := Unpacked(selection))
            return out
    return None
