"""How a file's lines divide into cells."""

import csv
import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from heartlock.records.text import preamble
from heartlock.records.text.cells import LEAD_OFF, Kind, kind_of

Rewrite = tuple[str, str]  # a pattern and its replacement

# For a file of one column, whose commas are decimal marks.
_NO_SEPARATOR = "\x1f"
_SEPARATORS = ("\t", ";", "|", ",")

_COLOUR_CODE = r"\x1b\[[0-9;]*[A-Za-z]"
# What Python prints for the bytes that it read from a port: b'512\r\n'.
_BYTES_LITERAL = r"\bb'|(?:\\r)?\\n'"
# What MicroPython prints for a plotter: (512, 70) or [512].
_PRINTED_TUPLE = r"^\s*(?:\((.*, .*|.*,)\)|\[([^\]]*)\])\s*$"
# The time that Arduino's and other serial monitors add: 12:00:00.123 -> or [12:00:00.123].
_TIME_PREFIX = r"^\s*(?:\[([^\]]*\d:\d\d[^\]]*)\]:?|([\d:.]+:[\d.]+)\s*-?>)\s*"
# A serial plotter's label: ecg:512, >ecg:512 or ecg = 512.
_LABEL = r">?\b([^\W\d][\w .()\[\]]*?)\s*[:=]\s*"
_LABELLED_NUMBER = r"(?:^|[\s,;>])[^\W\d][\w()\[\]]*\s*[:=]\s*[-+]?\d[^:]*(?:$|[\s,;])"

_BY_SPACES = (
    (r"^\s+|\s+$", ""),
    (r"\s+([(\[][^\d])", "${1}"),  # a unit belongs to the name before it
    (r"[ \t]+", "\t"),  # not a no-break space, which separates thousands
)
_BY_ANYTHING = (
    (f"(?i){LEAD_OFF}", "!"),
    (r"^[\s,;]+|[\s,;]+$", ""),
    (r"\s*[,;\t][\s,;]*|\s+", "\t"),
)

_DECIMAL_COMMA = re.compile(
    r"\s*[-+\u2212]?\d([\d.]|[ \xa0\u202f'’](?=\d{3}))*(,\d+([eE][-+]?\d+)?)?\s*"
)
_ONLY_A_DECIMAL = re.compile(r"\s*([-\u2212]0,|.*,0\d|.*\d[\xa0\u202f]\d)")
# A decimal-comma number, even if a program has split it at the comma into two columns.
_WHOLE_AND_FRACTION = r'^"?([-\u2212]?\d+)"?[,;\t] ?"?(\d+)"?[,;\t]*$'
_SAMPLE_LINES = 100
# The first dialect within this share of the best score wins, so that stray lines do not decide.
_SCORE_SHARE = 0.9


@dataclass(frozen=True)
class Dialect:
    """A separator, and the rewrites that a file's lines need before they are split at it."""

    separator: str
    rewrites: tuple[Rewrite, ...] = ()  # applied in order

    def rewrite(self, lines: pl.Series) -> pl.Series:
        """Turns lines into plain delimited text."""
        for pattern, replacement in self.rewrites:
            lines = lines.str.replace_all(pattern, replacement)
        return lines

    def split(self, lines: Sequence[str]) -> list[list[str]]:
        """Returns the cells of each line."""
        rows = []
        for line in self.rewrite(pl.Series(lines, dtype=pl.String)):
            reader = csv.reader([line], delimiter=self.separator, skipinitialspace=True)
            rows.append([cell.strip(" \t'") for cell in next(reader)] or [""])
        return rows


ONE_COLUMN = Dialect(_NO_SEPARATOR)


def _most_match(pattern: str, lines: Sequence[str]) -> bool:
    return 2 * sum(bool(re.search(pattern, line)) for line in lines) > len(lines)


def _score(dialect: Dialect, lines: Sequence[str]) -> int:
    """Counts the lines in which the dialect finds a value, and its separator if it has one."""
    rows = dialect.split(lines)
    if dialect.separator != _NO_SEPARATOR:
        rows = [row for row in rows if len(row) > 1]
    return sum(any(kind_of(cell) in (Kind.NUMBER, Kind.GAP) for cell in row) for row in rows)


def _commas_are_decimal(lines: Sequence[str]) -> bool:
    """Whether -66,502 is one number. Without evidence it is two, and the user picks a column."""
    body = [line for line in lines if kind_of(line) is Kind.NUMBER]
    if not body or _counts_up(body) or not all(map(_DECIMAL_COMMA.fullmatch, body)):
        return False
    above = [line for line in lines[: lines.index(body[0])] if line.strip()]
    names = next(csv.reader(above[-1:]), [])
    if len(names) == 1 or _most_match(r"^[^,]*$", body):
        return True
    has_names = bool(names) and not preamble.is_setting(names)
    return not has_names and any(map(_ONLY_A_DECIMAL.match, body))


def _is_watch_with_decimal_commas(lines: Sequence[str], sampled: Sequence[str]) -> bool:
    titles = itertools.takewhile(lambda line: not re.match(_WHOLE_AND_FRACTION, line), lines)
    return _most_match(_WHOLE_AND_FRACTION, sampled) and preamble.read(list(titles)).is_apple_watch


def _counts_up(body: Sequence[str]) -> bool:
    """Whether what precedes the commas is an index or a time."""
    parts = [line.partition(",") for line in body]
    if not all(comma and whole.strip().isdecimal() for whole, comma, _ in parts):
        return False
    wholes = [float(whole) for whole, _, _ in parts]
    return wholes == sorted(wholes) and wholes[0] < wholes[-1]


def _sample_lines(lines: Sequence[str]) -> list[str]:
    """Returns the last of a file's opening lines, which lie below any titles."""
    filled = [line for line in lines if line.strip()]
    with_digits = [line for line in filled if re.search(r"\d", line)]
    filled = with_digits if len(with_digits) > _SAMPLE_LINES else filled
    return filled[max(len(filled) // 2, len(filled) - _SAMPLE_LINES) :]


def _plain(lines: Sequence[str]) -> Dialect:
    sampled = _sample_lines(lines)
    if _is_watch_with_decimal_commas(lines, sampled):
        return Dialect(_NO_SEPARATOR, ((_WHOLE_AND_FRACTION, "${1},${2}"),))
    candidates = [*map(Dialect, _SEPARATORS), ONE_COLUMN, Dialect("\t", _BY_SPACES)]
    scores = {each: _score(each, sampled) for each in candidates}
    enough = max(scores.values()) * _SCORE_SHARE
    best = next(each for each in candidates if scores[each] >= enough)
    if not enough:
        return Dialect(",")
    if best.separator == "," and _commas_are_decimal(lines):
        return ONE_COLUMN
    return best


def find(lines: Sequence[str]) -> Dialect:
    """Infers the dialect from a file's first lines."""
    sampled = _sample_lines(lines)
    rewrites = [
        (pattern, "")
        for pattern in (_COLOUR_CODE, _BYTES_LITERAL)
        if any(re.search(pattern, line) for line in sampled)
    ]
    if _most_match(_PRINTED_TUPLE, sampled):
        rewrites.append((_PRINTED_TUPLE, "${1}${2}"))
    has_prefix = _most_match(_TIME_PREFIX, sampled)
    bare = Dialect("", (*rewrites, (_TIME_PREFIX, ""))).rewrite(pl.Series(sampled, dtype=pl.String))
    has_labels = _most_match(_LABELLED_NUMBER, bare.to_list())
    if not (has_prefix or has_labels):
        lines = Dialect("", tuple(rewrites)).rewrite(pl.Series(lines, dtype=pl.String)).to_list()
        plain = _plain(lines)
        return Dialect(plain.separator, (*rewrites, *plain.rewrites))

    # A sketch prints decimal points, so any other mark between its values is a separator.
    if has_prefix:
        rewrites.append((_TIME_PREFIX, "${1}${2}\t"))
    if has_labels:
        rewrites.append((_LABEL, "${1}\t"))
    return Dialect("\t", (*rewrites, *_BY_ANYTHING))
