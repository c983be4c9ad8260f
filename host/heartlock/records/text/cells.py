"""Parses the numbers in a table's cells, in any locale's notation."""

import functools
import re
import unicodedata
from enum import Enum, auto

import numpy as np
import polars as pl
from numpy.typing import NDArray

from heartlock.records import units
from heartlock.records.signal import Values

Mask = NDArray[np.bool_]

LEAD_OFF = "leads?[ _-]?off!?"
# Words for a missing value, from programs and spreadsheets, and the AD8232 sketch's lead-off mark.
_GAP_WORD = (
    r"(?i)^(?:|[-+]?(?:nan|inf|infinity)|na|n/a|<na>|null|none|nil|ovf|-+|\?|!|"
    rf"#[a-z/0!?]+|{LEAD_OFF})$"
)
_PADDING = " \t\"'\0\ufeff"
_RESPELLINGS = {
    "\u2212": "-",
    "\u2013": "-",
    "\u066b": ".",  # the Arabic decimal mark
    **dict.fromkeys("\u066c\u200e\u200f\u061c\0", ""),  # its thousands mark; marks of direction
    **{chr(zero + digit): str(digit) for zero in (0x660, 0x6F0, 0x966) for digit in range(10)},
}
_TRANSLATION = str.maketrans(_RESPELLINGS)
_NUMBER = re.compile(
    r"(?P<number>[-+]?(?:\d+|\d{1,3}(?:[ ,.'’]\d{3})+|(?=[.,]\d))(?:[.,]\d*)?(?:[eE][-+]?\d+)?)"
    r" ?(?P<unit>[^\d\s]*)"
)
_TIME_OF_DAY = re.compile(r"[^:]{0,30}\d:\d\d[\d:.,]*[^:]{0,16}(:\d\d)?")

# An integer this large in a column suggests that 1,234 in the same column means thousands.
_THOUSANDS_EVIDENCE_MIN = 100


class Kind(Enum):
    """What a cell holds. GAP is a word for a missing value, such as NaN."""

    NUMBER = auto()
    TIME_OF_DAY = auto()
    GAP = auto()
    EMPTY = auto()
    TEXT = auto()


VALUE_KINDS = (Kind.NUMBER, Kind.TIME_OF_DAY)


def tidy(cell: str) -> str:
    """Converts a cell's digits and signs to ASCII, and strips its padding and quotes."""
    return unicodedata.normalize("NFKC", cell).translate(_TRANSLATION).strip(_PADDING)


def unit_of(cell: str) -> str | None:
    """Returns the unit after a cell's number, "" if it has none, or None if it is not a number."""
    match = _NUMBER.fullmatch(tidy(cell))
    if match and (not match["unit"] or units.volts(match["unit"]) or units.time(match["unit"])):
        return match["unit"]
    return None


@functools.lru_cache(maxsize=1 << 12)  # finding a layout classifies each cell many times
def kind_of(cell: str) -> Kind:
    """Classifies one cell."""
    if unit_of(cell) is not None:
        return Kind.NUMBER
    if not (text := tidy(cell)):
        return Kind.EMPTY
    if re.match(_GAP_WORD, text):
        return Kind.GAP
    return Kind.TIME_OF_DAY if _TIME_OF_DAY.fullmatch(text) else Kind.TEXT


def tidied(cells: pl.Series) -> pl.Series:
    """Applies `tidy` to a whole column."""
    cells = cells.fill_null("")
    if cells.str.contains(r"[^ -~]").any():
        cells = cells.str.normalize("NFKC").str.replace_many(_RESPELLINGS)
    return cells.str.strip_chars(_PADDING)


def unreadable(cells: pl.Series, values: pl.Series) -> Mask:
    """Marks the tidied cells that gave no value and are not a word for a gap."""
    if not values.has_nulls():
        return np.zeros(len(values), bool)
    return (values.is_null() & ~cells.str.contains(_GAP_WORD)).to_numpy()


def _in_thousands(mark: str) -> str:
    return rf"^[-+]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+"


class Numbers:
    """Reads one column, block after block, and learns its decimal mark."""

    def __init__(self, unit: str = "") -> None:
        self._unit = unit
        self.decimal_mark: str | None = None

    @property
    def dtype(self) -> type[pl.DataType]:
        """The type to which the CSV parser can convert the cells without misreading them."""
        if self._unit:
            return pl.String
        return pl.Float64 if self.decimal_mark else pl.Int64

    def _find_decimal_mark(self, cells: pl.Series) -> str | None:
        """Returns the decimal mark, or None if the cells do not show it.

        1,234 and 1.234 are ambiguous. Their mark is taken as decimal only if no cell suggests
        thousands.
        """
        marked = cells.filter(cells.str.contains(r"^[-+]?[0-9 '’]*[.,][0-9.,]*(?:[eE][-+0-9]+)?$"))
        evidence = {
            mark: (
                marked.str.contains(f"[{mark}][^.,]*$")
                & ~marked.str.contains(f"{_in_thousands(mark)}$")
            ).sum()
            for mark in ".,"
        }
        if any(evidence.values()):
            return max(evidence, key=evidence.__getitem__)
        if marked.is_empty() or marked.str.contains("[.,].*[.,]").any():
            return None
        if (cells.cast(pl.Int64, strict=False).abs() >= _THOUSANDS_EVIDENCE_MIN).any():
            return None
        return "." if "." in marked[0] else ","

    def _respelt(self, cells: pl.Series) -> pl.Series:
        thousands = " '’" + ".,".replace(self.decimal_mark or "-", "")
        is_grouped = cells.str.contains(f"{_in_thousands(thousands)}(?:[.,][0-9]*)?$")
        if is_grouped.any():
            cells = cells.str.replace_all(f"[{thousands}]", "").zip_with(is_grouped, cells)
        return cells.str.replace(",", ".", literal=True) if self.decimal_mark == "," else cells

    def _read_plain(self, cells: pl.Series) -> pl.Series | None:
        """The fast path, for cells that hold only a number. Returns None for any others."""
        if cells.dtype != pl.String:
            return cells.cast(pl.Float64)
        if self.decimal_mark == "," and not cells.str.contains(".", literal=True).any():
            cells = cells.str.replace(",", ".", literal=True)
        elif self.decimal_mark == ",":
            return None
        values = cells.cast(pl.Float64 if self.decimal_mark else pl.Int64, strict=False)
        return values.cast(pl.Float64) if values.null_count() == cells.null_count() else None

    def read(self, cells: pl.Series) -> tuple[Values, Mask]:
        """The values, with NaN where there is none, and which cells were unreadable."""
        if (values := self._read_plain(cells)) is not None:
            return values.to_numpy(), np.zeros(len(cells), bool)
        cells = tidied(cells)
        if self._unit:
            cells = cells.str.strip_suffix(self._unit).str.strip_chars_end()
        self.decimal_mark = self.decimal_mark or self._find_decimal_mark(cells)
        values = self._respelt(cells).cast(pl.Float64, strict=False)
        return values.to_numpy(), unreadable(cells, values)
