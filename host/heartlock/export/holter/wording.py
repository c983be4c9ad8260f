"""Lengths, moments and counts as a report words them."""

from datetime import datetime

from heartlock.util.formatting import as_clock

_UNITS = (("d", 86_400), ("h", 3600), ("min", 60), ("s", 1))
_TENTHS_BELOW_SECONDS = 59.95


def as_length(seconds: float) -> str:
    """Formats in its two largest units, as in "12.8 s", "4 min 10 s" or "13 d 22 h"."""
    if seconds < _TENTHS_BELOW_SECONDS:
        return f"{seconds:.1f} s"
    rest = round(seconds)
    parts: list[tuple[int, str]] = []
    for unit, size in _UNITS:
        count, rest = divmod(rest, size)
        if count or parts:
            parts.append((count, unit))
    return " ".join(f"{count} {unit}" for count, unit in parts[:2] if count)


def as_moment(time: float, date: datetime | None) -> str:
    """Formats the date and time, or else the time on the report's axis."""
    return f"{date:%Y-%m-%d %H:%M:%S}" if date else as_clock(max(time, 0))


def as_percent(percent: float | None) -> str:
    """Formats as in "2.5 %", or returns "unknown" for None."""
    return "unknown" if percent is None else f"{percent:g} %"


def counted(count: int, noun: str, plural: str = "") -> str:
    """Formats as in "1 pause" or "1,200 pauses"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
