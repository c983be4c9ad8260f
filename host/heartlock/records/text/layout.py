"""Finds the table in a file's first lines: where it starts, and what its columns are called."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from heartlock.errors import InputError
from heartlock.records import columns, units
from heartlock.records.text import dialect as dialects
from heartlock.records.text import preamble
from heartlock.records.text.cells import VALUE_KINDS, Kind, kind_of
from heartlock.records.text.dialect import Dialect
from heartlock.records.wording import quoted

Row = list[str]

_SAMPLE_ROWS = 500
# The rows checked to find the table's start, and the damaged rows allowed just above that start.
_STARTING_ROWS = 3
_ODD_ROWS_MAX = 3
_TITLES_WITH_VALUES_MAX = 12

_COMMENT_MARK = re.compile(r"^\s*(#+|%+|//)\s*(?=\S)")
_SHORT_NAME = re.compile(r"[^\W\d]\w{0,30}( ?[(\[]\w+[)\]])?")
_UNIT_OR_NOTHING = re.compile(r"-*|[(\[].*[)\]]|[hms:.]+|counts?|a\.?u\.?|bpm|adu", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """A table's dialect, header and column kinds, with a sample of its rows."""

    dialect: Dialect
    preamble: list[str]  # every line above the first row of values
    names: list[str] | None
    kinds: list[Kind]
    sample: list[Row]  # consecutive rows, each as wide as the table


def _kinds(rows: Sequence[Row], width: int) -> list[Kind]:
    kinds = []
    for index in range(width):
        counts = Counter(kind_of(row[index]) for row in rows if index < len(row))
        # A column is text only if words outnumber its values.
        usual = max((*VALUE_KINDS, Kind.TEXT), key=counts.__getitem__)
        kinds.append(usual if counts[usual] else Kind.GAP if counts[Kind.GAP] else Kind.EMPTY)
    return kinds


def _has_value(row: Row) -> bool:
    kinds = set(map(kind_of, row))
    may_name_lead_off = len(row) > 1 and Kind.GAP in kinds and any(map(columns.is_time_name, row))
    return bool(kinds & set(VALUE_KINDS)) or (Kind.GAP in kinds and not may_name_lead_off)


def _sample(rows: Sequence[Row]) -> list[Row]:
    """The last rows that hold numbers or, while an electrode is off, marks for a gap."""
    with_numbers = (row for row in reversed(rows) if Kind.NUMBER in map(kind_of, row))
    last = list(itertools.islice(with_numbers, _SAMPLE_ROWS))[::-1]
    if len(last) > _TITLES_WITH_VALUES_MAX:
        return last
    return [row for row in rows[-_SAMPLE_ROWS:] if _has_value(row)]


def _fits(row: Row, kinds: Sequence[Kind]) -> bool:
    pairs = [(kind_of(cell), kind) for cell, kind in zip(row, kinds, strict=False)]
    pairs = [(found, kind) for found, kind in pairs if kind is not Kind.TEXT]
    has_value = any(found is not Kind.EMPTY for found, _ in pairs)
    is_empty_cell = row == [""]
    are_right = all(
        found in (kind, Kind.GAP, Kind.EMPTY) or (found is Kind.NUMBER and kind not in VALUE_KINDS)
        for found, kind in pairs
    )
    return is_empty_cell or (has_value and are_right and not any(row[len(kinds) :]))


def _is_units(row: Row) -> bool:
    return all(
        units.volts(cell) or units.time(cell) or _UNIT_OR_NOTHING.fullmatch(cell) for cell in row
    )


def _is_pandas_header(row: Row) -> bool:
    """An unnamed index, and columns that are numbered."""
    return len(row) > 1 and row == ["", *map(str, range(len(row) - 1))]


def _trimmed(row: Row) -> Row:
    last = max((index for index, cell in enumerate(row) if cell), default=-1)
    return row[: last + 1]


def _starts_table(rows: Sequence[Row], kinds: Sequence[Kind]) -> bool:
    first, opening = rows[0], rows[:_STARTING_ROWS]
    if _is_pandas_header(first) or (len(first) > 1 and _is_units(first)):
        return False
    return _fits(first, kinds) and 2 * sum(_fits(row, kinds) for row in opening) >= len(opening)


def _titles(rows: Sequence[Row]) -> int:
    """Counts the rows above the column names, since numbers in titles can look like samples."""
    with_values = 0
    for index, row in enumerate(rows[:-1]):
        if _has_value(row):
            with_values += 1
        elif len(_trimmed(row)) > 1 and any(map(columns.is_known_name, row)):
            return index if any(map(_has_value, rows[index:])) else 0
        if with_values > _TITLES_WITH_VALUES_MAX:
            break
    return 0


def _first_row(rows: Sequence[Row], kinds: Sequence[Kind], width: int) -> int:
    starts = (index for index in range(len(rows)) if _starts_table(rows[index:], kinds))
    first = next(starts, next(index for index, row in enumerate(rows) if _has_value(row)))
    # A damaged row just under the names belongs to the table.
    for index in reversed(range(max(first - _ODD_ROWS_MAX - 1, 0), first)):
        row = rows[index]
        if preamble.is_setting(row):
            break
        is_names = not _has_value(row) or _is_units(row) or _is_pandas_header(row)
        if is_names and (width > 1 or any(map(columns.is_known_name, row))):
            return index + 1 if len(row) >= width else first
    return first


def _with_units(names: Row, row: Row) -> Row | None:
    """Returns the names with their units, if `row` is a row of units."""
    has_volts = any(map(units.volts, row)) and any(map(columns.is_time_name, names))
    if len(names) < len(_trimmed(row)) or not (_is_units(row) or has_volts):
        return None
    bare = (cell.strip("-()[] ") for cell in row)
    pairs = itertools.zip_longest(names, bare, fillvalue="")
    return [f"{each} ({unit})" if unit else each for each, unit in pairs]


def _is_title(row: Row) -> bool:
    if preamble.is_setting(row):
        return True
    if any(columns.is_known_name(cell) or units.volts_in_name(cell) for cell in row):
        return False
    if len(row) == 1:
        return not _SHORT_NAME.fullmatch(row[0])
    return Kind.NUMBER in map(kind_of, row) and not _is_pandas_header(row)


def _names(above: Sequence[Row], body: Sequence[Row], width: int, name: str) -> Row | None:
    if not above:
        return None
    row = [_COMMENT_MARK.sub("", above[-1][0]), *above[-1][1:]]
    if len(above) > 1 and len(above[-2]) >= width and not preamble.is_setting(above[-2]):
        row = _with_units(above[-2], row) or row
    if _is_title(row):
        return None
    if len(row) >= width:
        return row
    if len(row) == 1 or not any(map(columns.is_known_name, row)):
        return None
    if len(row) == width - 1 and [each[0] for each in body[:2]] == ["1", "2"]:
        return ["", *row]  # R gives the column of row numbers no name
    if width > 2 * len(row):  # too many for decimal commas, so one name is a packet's
        at = columns.packet_among(row)
        packet = (f"{index} {row[at]}" for index in range(width - len(row) + 1))
        return [*row[:at], *packet, *row[at + 1 :]]
    raise InputError(
        f"{name} has {width} values a row under {len(row)} names, {quoted(','.join(row))}. "
        "If its commas are decimal marks, separate its columns with semicolons."
    )


def find(lines: Sequence[str], name: str) -> Layout:
    """Infers the layout from the first lines of file `name`."""
    dialect = dialects.find(lines)
    numbers = [number for number, line in enumerate(lines) if line.strip()]
    if not numbers:
        raise InputError(f"{name} is empty.")
    rows = dialect.split([lines[number] for number in numbers])
    titles = _titles(rows)
    numbers, rows = numbers[titles:], rows[titles:]
    sample = _sample(rows)
    if not sample:
        raise InputError(
            f"{name} has no samples: its first lines, such as {quoted(lines[numbers[-1]])}, hold "
            "no numbers. Give one sample a line."
        )

    widths = Counter(len(_trimmed(row)) for row in sample)
    usual_width = max(widths, key=lambda width: (widths[width], width))
    width = max(each for each, count in widths.items() if count > 1 or each == usual_width)
    first = _first_row(rows, _kinds(sample, width), usual_width)
    above = [row for row in rows[:first] if any(row)]
    names = _names(above, rows[first:], usual_width, name)
    if names:
        width = max(len(_trimmed(names)), usual_width)
    sample = [(row + [""] * width)[:width] for row in _sample(rows[first:])]
    start = numbers[first] if first < len(rows) else len(lines)
    return Layout(
        dialect, list(lines[:start]), names and names[:width], _kinds(sample, width), sample
    )
