"""Plain CSV: rows of numbers, with or without a row of names, with or without a time column."""

import csv
import itertools
import math
import re
from array import array
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TextIO

import numpy as np

from heartlock.errors import InputError
from heartlock.records.signal import (
    Signal,
    Values,
    channel_asked_for,
    ecg_channel,
    list_channels,
)

Row = tuple[int, list[str]]  # a line number and its cells

_LINE_LENGTH_MAX = 10_000
_GAP_WORDS = {"", "nan", "na", "n/a", "null"}
_UNIT = r"(?:^|[\s_(\[])({})[)\]]?$"
_VOLTS = re.compile(_UNIT.format("[muµμ]?v"), re.IGNORECASE)
_SECONDS = re.compile(_UNIT.format("[muµμn]s"), re.IGNORECASE)
_SECONDS_IN = {"m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9}
_TIME = re.compile(
    r"(t|m?s|secs?|seconds|(.*[\s_])?time(stamp)?|elapsed)([\s_(\[].*)?", re.IGNORECASE
)
_INDEX = re.compile(r"|n|index|samples?( ?#)?", re.IGNORECASE)

# Rounded timestamps wobble by less than this share of a step; a missing row by more.
_STEP_TOLERANCE = 0.6
_RATE_DECIMALS = 3


def _lines(file: TextIO, path: Path) -> Iterator[tuple[int, str]]:
    in_preamble = True  # later, a # starts a spreadsheet's error, not a comment
    for number in itertools.count(1):
        line = file.readline(_LINE_LENGTH_MAX)
        if not line:
            return
        if "\0" in line:
            raise UnicodeError
        if len(line) == _LINE_LENGTH_MAX:
            raise InputError(f"{path}, line {number}, is too long. Give one sample a line.")
        if line.strip() and not (in_preamble and line.startswith("#")):
            in_preamble = False
            yield number, line.rstrip("\n")


def _rows(file: TextIO, path: Path) -> Iterator[Row]:
    delimiter = None
    for number, line in _lines(file, path):
        delimiter = delimiter or next((mark for mark in "\t;" if mark in line), ",")
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        yield number, [cell.strip(" '") for cell in cells]


def _number(cell: str) -> float | None:
    if cell.lower() in _GAP_WORDS:
        return math.nan
    try:
        return float(cell)
    except ValueError:
        return None


def _choose_column(names: Sequence[str], wanted: str | None, path: Path) -> int:
    if wanted is not None:
        return channel_asked_for(names, wanted)
    others = [
        index
        for index, name in enumerate(names)
        if not (_TIME.fullmatch(name) or _INDEX.fullmatch(name))
    ]
    if (named := ecg_channel([names[index] for index in others])) is not None:
        return others[named]
    if len(others) != 1:
        raise InputError(
            f"Cannot tell which column of {path} is the ECG. --channel takes "
            f"{list_channels(names)}. (A decimal comma would split numbers into columns.)"
        )
    return others[0]


def _read_columns(rows: Iterator[Row], width: int, wanted: list[int], path: Path) -> list[Values]:
    columns = {index: array("d") for index in wanted}
    for number, cells in rows:
        if len(cells) < width or any(cells[width:]):
            raise InputError(
                f"{path}, line {number}, has {len(cells)} columns where the first has {width}."
            )
        for index, column in columns.items():
            value = _number(cells[index])
            if value is None:
                raise InputError(f"{path}, line {number}: {cells[index]!r} is not a number.")
            column.append(value)
    return [np.array(columns[index]) for index in wanted]


def _rate_from(times: Values, name: str, path: Path) -> float | None:
    if len(times) <= 1:
        return None
    step = (times[-1] - times[0]) / (len(times) - 1)
    if not (step > 0 and np.all(np.abs(np.diff(times) - step) <= _STEP_TOLERANCE * step)):
        raise InputError(
            f"The times in column {name!r} of {path} are uneven, so rows may be missing. "
            "If they are not, give the true rate with --rate."
        )
    unit = _SECONDS.search(name)
    seconds = step * (_SECONDS_IN[unit[1][0].lower()] if unit else 1.0)
    return round(float(1 / seconds), _RATE_DECIMALS)


def _parse(file: TextIO, path: Path, channel: str | None, *, needs_rate: bool) -> Signal:
    rows = _rows(file, path)
    first = next(rows, None)
    if first is None:
        raise InputError(f"{path} is empty.")
    names = first[1]
    if all(_number(cell) is not None for cell in names):
        names = [f"column {index}" for index in range(len(names))]
        rows = itertools.chain([first], rows)

    column = _choose_column(names, channel, path)
    clocks = [i for i, name in enumerate(names) if needs_rate and _TIME.fullmatch(name)][:1]
    values, *times = _read_columns(rows, len(names), [column, *clocks], path)
    rate = _rate_from(times[0], names[clocks[0]], path) if times else None
    units = _VOLTS.search(names[column])
    return Signal(values, names[column], rate, units[1] if units else None)


def read(path: Path, channel: str | None, *, needs_rate: bool) -> Signal:
    try:
        with path.open(encoding="utf-8-sig") as file:
            return _parse(file, path, channel, needs_rate=needs_rate)
    except (UnicodeError, csv.Error):
        raise InputError(f"{path} is neither a WFDB record nor UTF-8 CSV.") from None
