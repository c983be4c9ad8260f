"""Timestamps written as h:m:s or m:s, with or without a date."""

import contextlib
import re
from datetime import date

import numpy as np
import polars as pl

from heartlock.records.signal import Values
from heartlock.records.text import cells as cell_text
from heartlock.records.text.cells import Mask

_BASE = 60
_HOURS_PER_DAY = 24
_PARTS = 3

# Only a date that starts with its year is beyond doubt. Without one, the clock's reader sees
# midnight pass.
_DATE = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)")
_LAST_NUMBER = re.compile(r"(?<!\d)\d{1,9}$")
_SECONDS = r"^([0-9]+(?:[.,:][0-9]+)?)"


class TimesOfDay:
    """Reads one column as seconds. What precedes the first colon seldom changes."""

    dtype = pl.String
    decimal_mark = None

    def __init__(self) -> None:
        self._first_day: date | None = None

    def _leading_count(self, text: str | None) -> float:
        """The hours, with those of the days gone by; or the minutes of m:s."""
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
        leading, middle, last = cells.str.splitn(":", _PARTS).struct.unnest()
        runs = leading.rle().struct.unnest()
        counts = np.repeat([self._leading_count(text) for text in runs["value"]], runs["len"])
        seconds = counts * _BASE + _leading_number(middle)
        seconds = np.where(last.is_null(), seconds, seconds * _BASE + _leading_number(last))
        if not np.isnan(seconds).any():
            return seconds, np.zeros(len(cells), bool)
        values = pl.Series(seconds, nan_to_null=True)
        return seconds, cell_text.unreadable(cell_text.tidied(cells), values)


def _leading_number(cells: pl.Series) -> Values:
    """A zone, a bracket or PM may follow it."""
    values = cells.cast(pl.Float64, strict=False)
    if values.null_count() > cells.null_count():
        values = cells.str.extract(_SECONDS).str.replace("[,:]", ".").cast(pl.Float64, strict=False)
    return values.to_numpy()
