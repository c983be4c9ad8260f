"""Formats values for people to read, in a terminal or a report."""

import re
from collections.abc import Mapping

from heartlock.events import Summary, Wearer
from heartlock.util import episode_kinds
from heartlock.util.coverage import Coverage

_SECONDS_PER_MINUTE = 60
_MINUTES_PER_HOUR = 60
# Control codes, line separators, overrides of the writing direction, and undecodable bytes. Wide
# spaces and joiners are not among them, because names need those.
_UNPRINTABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_WEARER_TEXTS = {
    "recognised": "recognised as {}",
    "stranger": "not recognised",
    "lost": "no longer matches {}",
}


def printable(text: str) -> str:
    """Replaces unprintable characters, so that untrusted text cannot control the terminal."""
    return _UNPRINTABLE.sub("?", text)


def spreadsheet_text(text: str) -> str:
    """Quotes text that a spreadsheet would otherwise run as a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def listed(counts: Mapping[str, float]) -> str:
    """Formats the counts that do not round to zero, as in "12 N, 3 V", or returns "none"."""
    whole = {name: round(count) for name, count in counts.items()}
    return ", ".join(f"{count} {name}" for name, count in whole.items() if count) or "none"


def about_beats(classes: Mapping[str, int], in_noise: Mapping[str, int]) -> str:
    """Formats as in "15 (9 N, 1 V; 5 in noise)". `in_noise` is a part of `classes`."""
    clean = {label: count - in_noise.get(label, 0) for label, count in classes.items()}
    total, noisy = sum(classes.values()), sum(in_noise.values())
    if not total:
        return "0"
    if noisy == total:
        return f"{total} (all in noise)"
    return f"{total} ({listed(clean)}; {noisy} in noise)" if noisy else f"{total} ({listed(clean)})"


def about_alarms(summary: Summary) -> str:
    """Lists the alarms, or says why there are none."""
    is_known = summary.assessed or any(summary.alarms.values())
    return listed(summary.alarms) if is_known else "not checked"


def about_episodes(summary: Summary) -> str:
    """Lists the episodes, the most severe first, and says if some of the signal went unchecked."""
    coverage = Coverage.of(summary.quality_seconds)
    found = []
    for kind in sorted({*summary.episodes, *summary.ongoing}, key=episode_kinds.severity_rank):
        if kind in summary.ongoing:
            found.append(f"{kind} under way")
        if count := summary.episodes.get(kind):
            found.append(f"{count} {kind}")
    if not found:
        return coverage.nothing_found()
    caveat = "" if coverage.is_assessed else f"; otherwise {coverage.why_not_assessed()}"
    return ", ".join(found) + caveat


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
