"""How the page names episodes and figures."""

import re
from datetime import datetime

from heartlock.export.holter.model import Episode
from heartlock.export.holter.wording import as_length
from heartlock.util import episode_kinds

PRESS = "Button pressed"

# For the columns of the table by day and the lanes of the trend.
_SHORT_TITLES = {
    "vf": "VF",
    "ventricular_run": "V run",
    "af": "AF",
    "svt": "S run",
    "bradycardia": "Brady",
    "tachycardia": "Tachy",
    "bigeminy": "Bigeminy",
}

_BREAK_CAUSES = {"power": "loss of power", "stream": "a new stream", "request": "reset on request"}

_FIGURE = re.compile(r"(\d{4}-\d\d-\d\d|\d[\d.,]* (?:%|(?:d|h|min|s|bpm)\b))")


def title(kind: str) -> str:
    """Names a kind, with a capital letter."""
    return episode_kinds.title(kind).capitalize()


def short_title(kind: str) -> str:
    """Names a kind in a word."""
    return _SHORT_TITLES.get(kind, title(kind))


def is_dangerous(kind: str) -> bool:
    """Returns whether the page shows this kind in red."""
    return kind in episode_kinds.DANGEROUS


def length(episode: Episode) -> str:
    """Gives an episode's length, as far as it is known."""
    if episode.has_ended:
        return as_length(episode.seconds)
    return f"at least {as_length(episode.seconds)}" if episode.seconds else "end not seen"


def extent(episode: Episode) -> str:
    """Gives an episode's length and rate, as in "12.8 s at 160 bpm"."""
    return length(episode) + (f" at {episode.heart_rate:.0f} bpm" if episode.heart_rate else "")


def name(episode: Episode) -> str:
    """Gives an episode's kind, length and rate."""
    if episode.has_ended and not episode.seconds:
        return title(episode.kind)
    return f"{title(episode.kind)}, {extent(episode)}"


def break_cause(cause: str) -> str:
    """Says why the recording broke off."""
    return _BREAK_CAUSES.get(cause, f"reset ({cause})")


def dated(date: datetime) -> str:
    """Formats a date and time, with its zone if that is known."""
    return f"{date:%Y-%m-%d %H:%M:%S %Z}".strip()


def split_at_figures(text: str) -> list[str]:
    """Splits text so that every second part is a date or a quantity, which must not wrap."""
    return _FIGURE.split(text)


def whole(value: float | None) -> str:
    """Formats a rounded number, or "?" for one that is unknown."""
    return "?" if value is None else f"{value:,.0f}"
