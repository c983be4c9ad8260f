"""The cells of the front page's tables."""

from typing import NamedTuple

from heartlock.events import Summary
from heartlock.export.holter.figures import Figures
from heartlock.export.holter.model import Day, Episode, Holter, KindTotal
from heartlock.export.holter.wording import as_length, as_percent
from heartlock.export.report import labels
from heartlock.export.report.ecgs import every_episode
from heartlock.export.report.labels import whole

_LONGEST_LISTED = 8
_SECONDS_PER_HOUR = 3600
_NOT_CHECKED = "not checked"
_DAY_COLUMNS = (
    "Day",
    "Hours",
    "Analysed",
    "Lowest",
    "Mean",
    "Highest",
    "In AF",
    "V beats",
    "S beats",
)


class Cell(NamedTuple):
    """A cell's text, and its CSS classes."""

    text: str
    style: str = ""


def figures(totals: Figures) -> dict[str, str]:
    """Returns the main figures by name. Of a signal that was not assessed, none is zero."""
    is_assessed = totals.coverage.is_assessed

    def rate(bpm: float | None) -> str:
        return "unknown" if bpm is None else f"{bpm:.0f} bpm"

    def beats(label: str) -> str:
        count = totals.count(label)
        if not count:
            return "0" if is_assessed else _NOT_CHECKED
        return f"{count:,} ({as_percent(totals.burden_percent(label))})"

    is_af_known = is_assessed or totals.af_seconds
    return {
        "Recorded": as_length(totals.wear_seconds),
        "Analysed": as_percent(totals.coverage.percent),
        "Mean heart rate": rate(totals.heart_rate),
        "Lowest heart rate": rate(totals.heart_rate_min),
        "Highest heart rate": rate(totals.heart_rate_max),
        "AF burden": as_percent(totals.af_burden_percent) if is_af_known else _NOT_CHECKED,
        "Beats": whole(totals.beats - totals.beats_in_noise),
        "Ventricular (V)": beats("V"),
        "Supraventricular (S)": beats("S"),
        **(
            {"Beats in noise, apart": whole(totals.beats_in_noise)} if totals.beats_in_noise else {}
        ),
    }


def alarm_count(summary: Summary, kind: str) -> str:
    """Returns the number of alarms of a kind, unless too little was analysed to say 0."""
    count = summary.alarms[kind]
    return whole(count) if count or summary.assessed else _NOT_CHECKED


def by_day(holter: Holter) -> tuple[list[str], list[list[Cell]]]:
    """Returns the titles of the columns, and a row for each day."""
    found = [total for total in holter.kinds if total.count]
    columns = [*_DAY_COLUMNS, *(labels.short_title(total.kind) for total in found)]
    rows = []
    for day in holter.days:
        row = _day_figures(day)
        row += [_day_count(day, each.kind) for each in found]
        if holter.presses:
            row.append(Cell(whole(day.presses), "found" if day.presses else "absent"))
        rows.append(row)
    return columns + ["Button"] * bool(holter.presses), rows


def _day_figures(day: Day) -> list[Cell]:
    totals = day.figures

    def if_known(amount: float, text: str) -> str:
        return text if amount or totals.coverage.is_assessed else "?"

    texts = [
        f"{day.date:%a %d %b}" if day.date else f"Day {day.number}",
        f"{totals.wear_seconds / _SECONDS_PER_HOUR:.1f}",
        as_percent(totals.coverage.percent),
        *map(whole, (totals.heart_rate_min, totals.heart_rate, totals.heart_rate_max)),
        if_known(totals.af_seconds, as_percent(totals.af_burden_percent)),
        *(if_known(totals.count(label), whole(totals.count(label))) for label in "VS"),
    ]
    return list(map(Cell, texts))


def _day_count(day: Day, kind: str) -> Cell:
    are_all_listed = day.are_episodes_complete
    if count := day.episodes[kind]:
        style = "found danger" if labels.is_dangerous(kind) else "found"
        return Cell(whole(count) + ("" if are_all_listed else "+"), style)
    return Cell("0" if are_all_listed and day.figures.coverage.is_assessed else "?", "absent")


def longest(holter: Holter) -> list[tuple[KindTotal, list[Episode]]]:
    """Returns the longest episodes of each kind that has several."""
    episodes = sorted(every_episode(holter), key=lambda each: -each.seconds)
    return [
        (total, [each for each in episodes if each.kind == total.kind][:_LONGEST_LISTED])
        for total in holter.kinds
        if total.count > 1
    ]
