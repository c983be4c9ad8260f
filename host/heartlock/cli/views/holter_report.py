"""A Holter summary as text for the terminal."""

import textwrap
from collections.abc import Sequence

from heartlock.export.holter.figures import Figures
from heartlock.export.holter.findings import findings
from heartlock.export.holter.model import Break, Day, Holter
from heartlock.export.holter.wording import as_length, as_moment, as_percent
from heartlock.util.formatting import about_beats

_WIDTH = 100
_BREAKS_SHOWN = 5
_DAY_HEADINGS = (
    "Day",
    "Worn",
    "Analysed",
    "Lowest/mean/highest",
    "AF",
    "S",
    "V",
    "Episodes",
    "Button",
)


def as_text(holter: Holter) -> str:
    """Formats the findings, the figures and, for more than one day, the table by day."""
    lines = ["", "Findings:"]
    for finding in findings(holter):
        bullet = "!!! " if finding.level == "urgent" else "  - "
        indent = " " * len(bullet)
        lines += textwrap.wrap(
            finding.text, _WIDTH, initial_indent=bullet, subsequent_indent=indent
        )
    if holter.trend:
        lines += ["", *_figure_lines(holter)]
    if len(holter.days) > 1:
        lines += ["", *_table([_DAY_HEADINGS, *(_day_row(day, holter) for day in holter.days)])]
    return "\n".join(lines)


def _heart_rates(figures: Figures) -> str:
    rates = (figures.heart_rate_min, figures.heart_rate, figures.heart_rate_max)
    return "/".join(f"{rate:.0f}" if rate else "-" for rate in rates)


def _about_break(gap: Break) -> str:
    length = "of unknown length" if gap.seconds is None else f"of {as_length(gap.seconds)}"
    return (
        f"Break {length} ({gap.cause}), until {as_moment(gap.time + (gap.seconds or 0), gap.date)}"
    )


def _figure_lines(holter: Holter) -> list[str]:
    figures, began, ended = holter.figures, holter.began, holter.ended
    dates = "the clock was not set"
    if began and ended:
        dates = f"from {began:%Y-%m-%d %H:%M} to {ended:%Y-%m-%d %H:%M %Z}"
    rates = f"{_heart_rates(figures)} bpm" if figures.heart_rate else "unknown"
    lines = [
        f"Worn: {as_length(figures.wear_seconds)}, {dates}. "
        f"Analysed: {as_percent(figures.coverage.percent)}",
        f"Heart rate, lowest/mean/highest: {rates}. "
        f"AF burden: {as_percent(figures.af_burden_percent)}",
        f"Beats: {about_beats(figures.classes, figures.classes_in_noise)}",
        *map(_about_break, holter.breaks[:_BREAKS_SHOWN]),
    ]
    if len(holter.breaks) > _BREAKS_SHOWN:
        lines.append(f"Breaks in all: {len(holter.breaks)}. --json and --out list them.")
    if holter.serial:
        lines.append(f"Serial number: {holter.serial}")
    return lines


def _day_row(day: Day, holter: Holter) -> tuple[str, ...]:
    figures = day.figures
    is_known = figures.coverage.is_assessed

    def count(number: int) -> str:
        return f"{number:,}" if number or is_known else "unknown"

    return (
        f"{day.date or f'{day.number}, undated'}",
        as_length(figures.wear_seconds),
        as_percent(figures.coverage.percent),
        _heart_rates(figures),
        as_percent(figures.af_burden_percent),
        count(figures.count("S")),
        count(figures.count("V")),
        count(day.episodes.total()) + ("+" if holter.unlisted else ""),
        str(day.presses),
    )


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)) for row in rows]
