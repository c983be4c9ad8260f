"""A Holter summary as flat rows, which the JSON Lines, the JSON file and the CSV file share."""

from collections.abc import Iterator
from datetime import date, datetime

from heartlock.export.holter.figures import Figures
from heartlock.export.holter.findings import findings
from heartlock.export.holter.model import Episode, Holter

Row = dict[str, object]

_TIME_DECIMALS = 3


def sections(holter: Holter) -> dict[str, list[Row]]:
    """Returns the rows of each type, by the type's name. The summary is not among them."""
    return {
        "finding": [{"level": each.level, "text": each.text} for each in findings(holter)],
        "total": [
            {"kind": each.kind, "count": each.count, "duration": _seconds(each.seconds)}
            for each in holter.kinds
        ],
        "worst": list(_worst(holter)),
        "day": [
            {
                "day": day.number,
                **_place(day.start, day.date),
                **_figures(day.figures),
                "episodes": {each.kind: day.episodes[each.kind] for each in holter.kinds},
                "presses": day.presses,
            }
            for day in holter.days
        ],
        "episode": list(map(_episode, holter.episodes)),
        "press": [_place(each.time, each.date) for each in holter.presses],
        "break": [
            {
                **_place(each.time, each.date),
                "duration": _seconds(each.seconds),
                "cause": each.cause,
            }
            for each in holter.breaks
        ],
        "trend": [
            {**_place(each.start, each.date), **_figures(each.figures)} for each in holter.trend
        ],
    }


def summary(holter: Holter) -> Row:
    """Returns the figures of the whole report."""
    return {
        "device": holter.device,
        "serial": holter.serial,
        "began": _iso(holter.began),
        "ended": _iso(holter.ended),
        **_figures(holter.figures),
        "assessed": holter.figures.coverage.is_assessed,
        "episodes": {each.kind: each.count for each in holter.kinds},
        "unlisted_episodes": holter.unlisted,
        "presses": len(holter.presses),
        "breaks": len(holter.breaks),
    }


def _iso(moment: date | None) -> str | None:
    if isinstance(moment, datetime):
        return moment.isoformat(timespec="milliseconds")
    return moment.isoformat() if moment else None


def _seconds(seconds: float | None) -> float | None:
    return seconds and round(seconds, _TIME_DECIMALS)


def _place(start: float, moment: date | None) -> Row:
    return {"start": _seconds(start), "date": _iso(moment)}


def _figures(figures: Figures) -> Row:
    return {
        "wear_seconds": _seconds(figures.wear_seconds),
        "analysed_percent": figures.coverage.percent,
        "noisy_seconds": _seconds(figures.coverage.noisy),
        "unreadable_seconds": _seconds(figures.coverage.unreadable),
        "heart_rate_min": figures.heart_rate_min,
        "heart_rate": figures.heart_rate,
        "heart_rate_max": figures.heart_rate_max,
        "af_seconds": _seconds(figures.af_seconds),
        "af_burden_percent": figures.af_burden_percent,
        "s_burden_percent": figures.burden_percent("S"),
        "v_burden_percent": figures.burden_percent("V"),
        "beats": figures.beats,
        "classes": dict(figures.classes),
        "classes_in_noise": dict(figures.classes_in_noise),
    }


def _episode(episode: Episode) -> Row:
    return {
        "kind": episode.kind,
        **_place(episode.start, episode.date),
        "duration": _seconds(episode.seconds),
        "heart_rate": episode.heart_rate,
        "has_ended": episode.has_ended,
    }


def _worst(holter: Holter) -> Iterator[Row]:
    for total in holter.kinds:
        for measure, episode in (("longest", total.longest), (total.extreme_word, total.extreme)):
            if episode:
                yield {**_episode(episode), "measure": measure}
