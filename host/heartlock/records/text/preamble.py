"""Reads the rate, units and lead from the lines above a table.

An Apple Watch translates its keys into every language, so its values are recognised instead.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from heartlock.records import columns, units
from heartlock.records.signal import RATE_MIN
from heartlock.records.text.cells import tidy

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_RATE_KEY = (
    r"sampl(?:e|ing) ?(?:rate|freq\w*)|samples (?:per|/) ?sec\w*|\bfs\b|\bsfreq|\bsr\b|"
    r"(?:abtast|mess)(?:rate|frequenz)|[ée]chantillonnage|muestreo|campionamento|amostragem|"
    r"дискретизации|采样[率频]率?|サンプ[ルリ]\w+|^\W*(?:rate|freq|frequency)\b"
)
_HERTZ = r"hz|h[eé]r[tc]|sps|гц|герц|赫|ヘルツ|헤르츠|هرتز|הרץ|เฮิร|हर्ट्"
_KEYED_RATE = re.compile(rf"(?:{_RATE_KEY})(?:\W|khz|hz|\bin\b|\bis\b|\bof\b)*{_NUMBER} ?(khz)?")
_KEYED_INTERVAL = re.compile(
    rf"(?:sampl(?:e|ing) ?(?:interval|period)|^\W*interval)\W*{_NUMBER} ?([^\W\d]+)"
)
_IN_HERTZ = re.compile(rf"(?<![\d.\-]){_NUMBER}[ \"]*(?:{_HERTZ})")
_OTHER_FREQUENCY = re.compile(r"filt|pass|notch|band|cut|mains|[lh]pf|\d ?(?:-|to) ?\d+ ?hz")
# A watch's rate of about 512, in a language whose word for hertz is not in _HERTZ.
_WATCH_RATE = re.compile(r"(?<![\d.])(5[01]\d(?:[.,]\d+)?) ?[^\W\d]")
_WATCH_RATES = (500, 520)
# A watch's rate that a program has split into two cells at its decimal comma.
_SPLIT_WATCH_RATE = re.compile(r'(?<=\b5[01]\d)"?[,;\t] ?"?(?=\d{1,3}\s?[^\W\d])')

_KEYED_UNIT = re.compile(r"(?:units?|einheit)\W+([^\s,;\"]+)")
_PER_COUNT = re.compile(r"gain|resolution|sensitivity|scale|range|lsb|/|\bper\b")
_CELL_BREAK = re.compile(r"[,;:=\t\"]")
_LEAD = re.compile(r"(?:\S+ ?)?(?<![A-Za-z])I(?: \S+|[^\x00-\x7f]+)?")

# A date of birth has no time of day, or is named as one.
_TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?: ?[+-]\d\d:?\d\d\b|Z)?")
_OTHER_DATE = re.compile(r"birth|\bdob\b|export|saved|print|\bend|stop")

_HERTZ_IN_KILOHERTZ = 1000


@dataclass(frozen=True)
class Preamble:
    """What the lines above a table state."""

    rate: float | None = None  # Hz
    rate_line: str = ""  # the line that gave the rate
    units: str | None = None
    lead: str | None = None

    @property
    def is_apple_watch(self) -> bool:
        """Whether the rate and units are those of an Apple Watch export."""
        return self.units == "uV" and _WATCH_RATES[0] <= (self.rate or 0) <= _WATCH_RATES[1]


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def stated_rate(line: str) -> float | None:
    """Returns the rate in Hz, if the line has a key for the sample rate or interval."""
    text = units.words(tidy(line))
    if match := _KEYED_RATE.search(text):
        is_kilohertz = "khz" in match[0]
        is_thousands = re.fullmatch(r"\d{1,2}[.,]000", match[1]) and not is_kilohertz
        return _number(match[1]) * (_HERTZ_IN_KILOHERTZ if is_kilohertz or is_thousands else 1)
    if (match := _KEYED_INTERVAL.search(text)) and (unit := units.time(match[2])):
        seconds = _number(match[1]) * units.SECONDS_IN[unit]
        return 1 / seconds if seconds else None
    return None


def _rate(lines: Sequence[str], *, is_in_microvolts: bool) -> tuple[float | None, str]:
    for line in lines:
        if rate := stated_rate(line):
            return rate, line
    for pattern in (_IN_HERTZ, _WATCH_RATE) if is_in_microvolts else (_IN_HERTZ,):
        found = {
            _number(match[1]): line
            for line in lines
            if not _OTHER_FREQUENCY.search(text := units.folded(tidy(line)))
            for match in pattern.finditer(text)
            if _number(match[1]) >= RATE_MIN
        }
        if len(found) == 1:
            return found.popitem()
    return None, ""


def is_setting(row: Sequence[str]) -> bool:
    """Whether a row is a key and its value, such as `Unit,µV`, and not the names of columns."""
    row = _cells(row[0]) if len(row) == 1 else row
    if stated_rate(" ".join(row)):
        return not any(map(columns.is_time_name, row))
    has_unit = sum(map(bool, row)) > 1 and any(map(units.volts, row))
    return has_unit and not any(columns.is_known_name(cell) or units.time(cell) for cell in row)


def _cells(line: str) -> list[str]:
    return [tidy(cell) for cell in _CELL_BREAK.split(line)]


def _units(lines: Sequence[str]) -> str | None:
    for line in lines:
        if _PER_COUNT.search(units.words(line)):
            continue
        keyed = _KEYED_UNIT.findall(units.words(line))
        alone = [cell for cell in _cells(line) if len(cell) > 1]  # a lone V is ambiguous
        if found := next(filter(None, map(units.volts, [*keyed, *alone])), None):
            return found
    return None


def stated_start(lines: Sequence[str]) -> datetime | None:
    """Returns the first ISO 8601 date with a time of day, as the start of the recording."""
    for line in lines:
        if (match := _TIMESTAMP.search(line)) and not _OTHER_DATE.search(units.words(line)):
            with suppress(ValueError):
                return datetime.fromisoformat(match[0])
    return None


def read(lines: Sequence[str]) -> Preamble:
    """Parses the lines above a table."""
    lines = [_SPLIT_WATCH_RATE.sub(",", line) for line in lines]
    volts = _units(lines)
    rate, line = _rate(lines, is_in_microvolts=volts == "uV")
    # A watch names its lead just above the unit. Higher up is the wearer's own name.
    near = [each for each in lines if any(_cells(each))][-2:]
    leads = [cell for each in near for cell in _cells(each) if _LEAD.fullmatch(cell)]
    return Preamble(rate, line.strip(), volts, next(iter(leads), None))
