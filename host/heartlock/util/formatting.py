"""Formats values for people to read, in a terminal or a report."""

import re
from collections.abc import Mapping

from heartlock.events import Wearer

_SECONDS_PER_MINUTE = 60
_MINUTES_PER_HOUR = 60
# Control codes, line separators, overrides of the writing direction, and undecodable bytes. Wide
# spaces and joiners are not among them, because names need those.
_UNPRINTABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_WEARER_TEXTS = {
    "recognised": "recognised as {}",
    "stranger": "not recognised",
    "lost": "no longer matches {}",
}


def printable(text: str) -> str:
    """Replaces unprintable characters, so that untrusted text cannot control the terminal."""
    return _UNPRINTABLE.sub("?", text)


def listed(counts: Mapping[str, float]) -> str:
    """Formats the counts that do not round to zero, as in "12 N, 3 V", or returns "none"."""
    whole = {name: round(count) for name, count in counts.items()}
    return ", ".join(f"{count} {name}" for name, count in whole.items() if count) or "none"


def with_unit(value: float | None, unit: str) -> str:
    """Formats as in "72 bpm", or returns "unknown" for None."""
    return "unknown" if value is None else f"{value} {unit}"


def as_clock(seconds: float) -> str:
    """Formats a duration as H:MM:SS."""
    minutes, second = divmod(round(seconds), _SECONDS_PER_MINUTE)
    hours, minute = divmod(minutes, _MINUTES_PER_HOUR)
    return f"{hours}:{minute:02}:{second:02}"


def about_wearer(wearer: Wearer) -> str:
    """Describes the event in a phrase, such as "recognised as alice"."""
    return _WEARER_TEXTS[wearer.state].format(wearer.user or "")
