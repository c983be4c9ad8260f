"""Timestamps written as h:m:s or m:s, with or without a date."""

import contextlib
import re
from datetime import date

import numpy as np
import polars as pl

from heartlock.records.signal import Values
from heartlock.records.text import cells as cell_text
from heartlock.records.text.cells import Mask

_SUBUNITS_PER_UNIT = 60  # minutes in an hour, and seconds in a minute
_HOURS_PER_DAY = 24
_PARTS = 3

# Only a date that starts with its year is unambiguous. Without one, `clocks` unwraps midnight.
_DATE = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)")
_LAST_NUMBER = re.compile(r"(?<!\d)\d{1,9}$")
_ZONE = r"^[0-9.,]+ ?(?:UTC|GMT)?([-+])([0-9]{2}):?([0-9]{2})?$"
_SECONDS = r"^([0-9]+(?:[.,:][0-9]+)?)"


class TimesOfDay:
    """Reads one column as seconds. Text before the first colon is parsed only when it changes."""

    dtype = pl.String
    decimal_mark = None

    def __init__(self) -> None:
        self._first_day: date | None = None

    def _leading_count(self, text: str | None) -> float:
        """Returns the hours since the first day began, or the minutes of m:s."""
        number = _LAST_NUMBER.search(text or "")
        if not (text and number):
            return np.nan
        days = 0
        if written := _DATE.search(text):
            with contextlib.suppress(ValueError):
                day = date(*map(int, written.groups()))
                self._first_day = self._first_day or day
                days = (day - self._first_day).days
        return days * _HOURS_PER_DAY + int(number[0])

    def read(self, cells: pl.Series) -> tuple[Values, Mask]:
        """Returns the seconds, with NaN where there are none, and which cells were unreadable."""
        leading, middle, last = cells.str.splitn(":", _PARTS).struct.unnest()
        runs = leading.rle().struct.unnest()
        counts = np.repeat([self._leading_count(text) for text in runs["value"]], runs["len"])
        seconds = counts * _SUBUNITS_PER_UNIT + _leading_number(middle)
        seconds = np.where(
            last.is_null(), seconds, seconds * _SUBUNITS_PER_UNIT + _leading_number(last)
        )
        seconds -= _zone_seconds(last)
        if not np.isnan(seconds).any():
            return seconds, np.zeros(len(cells), bool)
        values = pl.Series(seconds, nan_to_null=True)
        return seconds, cell_text.unreadable(cell_text.tidied(cells), values)


def _zone_seconds(seconds: pl.Series) -> Values:
    """The UTC offset after each cell's seconds. If the first and last agree, all have that one."""
    ends = seconds.gather([0, -1]) if len(seconds) else seconds
    same = ends.str.extract_groups(_ZONE).n_unique() <= 1
    zones = (ends.head(1) if same else seconds).str.extract_groups(_ZONE)
    sign, hours, minutes = zones.struct.unnest()
    total = hours.cast(pl.Float64) * _SUBUNITS_PER_UNIT + minutes.cast(pl.Float64).fill_null(0)
    signed = (total * sign.replace_strict({"+": 1, "-": -1})).fill_null(0)
    return np.asarray(signed * _SUBUNITS_PER_UNIT, np.float64)


def _leading_number(cells: pl.Series) -> Values:
    """Parses the number that starts each cell, ignoring a time zone, bracket or PM after it."""
    values = cells.cast(pl.Float64, strict=False)
    if values.null_count() > cells.null_count():
        values = cells.str.extract(_SECONDS).str.replace("[,:]", ".").cast(pl.Float64, strict=False)
    return values.to_numpy()
