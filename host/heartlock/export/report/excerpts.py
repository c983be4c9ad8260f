"""Chooses the fixed strips of the page, and the rows of each. excerpts.js draws them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from heartlock.export.holter.model import Episode, Holter, KindTotal, Press
from heartlock.export.holter.wording import as_length, as_moment
from heartlock.export.report import labels
from heartlock.export.report.ecgs import Ecgs, every_episode
from heartlock.samples import RATE

# In samples. A row is as long as fits the printed page at 25 mm/s.
_ROW = 7 * RATE
_MARGIN = RATE // 2  # the least that is shown beyond each end of a dangerous episode
_LEAD_IN = 2 * RATE
_ROWS_MAX = 3

_RUNNERS_UP = 2  # of each dangerous kind, in print
_PRESSES_MAX = 6

# An episode this near to a press may explain the symptom.
PRESS_REACH_SECONDS = 30


@dataclass(frozen=True)
class Excerpt:
    """A caption, and the rows of ECG under it. `starts` is empty if no ECG was stored."""

    title: str
    detail: str
    is_dangerous: bool = False
    ecg: int = 0
    starts: Sequence[int] = ()
    remark: str = ""


def _rows_with_both_ends(onset: int, end: int, length: int) -> list[int]:
    """Returns the rows' first samples: all of an episode if that fits, and else its two ends."""
    onset, end = max(onset, 0), min(end, length)
    count = math.ceil((end - onset + 2 * _MARGIN) / _ROW)
    if count > _ROWS_MAX:
        return [max(onset - _LEAD_IN, 0), min(end + _LEAD_IN, length) - _ROW]
    first = _within((onset + end - count * _ROW) // 2, count * _ROW, length)
    return list(range(first, min(first + count * _ROW, length), _ROW))


def _within(first: int, count: int, length: int) -> int:
    return max(min(first, length - count), 0)


def _of_episode(episode: Episode, rank: str, ecgs: Ecgs) -> Excerpt:
    title, is_dangerous = labels.name(episode), labels.is_dangerous(episode.kind)
    detail = f"{rank}from {as_moment(episode.start, episode.date)}"
    if (place := ecgs.place_of(episode)) is None:
        return Excerpt(title, detail, is_dangerous, remark="Its ECG was not stored.")
    length = len(ecgs.all[place.ecg].samples)
    onset, end = place.onset, place.onset + round(episode.seconds * RATE)
    remarks = []
    if onset < 0:
        remarks.append(f"It began {as_length(-onset / RATE)} before this ECG.")
    if is_dangerous:
        starts = _rows_with_both_ends(onset, end, length)
        if not episode.has_ended or end >= length - 1:
            remarks.append("It had not ended where this ECG ends.")
    else:
        # The ends of the other kinds are gradual or uncertain, so the middle shows them best.
        starts = [_within((max(onset, 0) + min(end, length) - _ROW) // 2, _ROW, length)]
    return Excerpt(title, detail, is_dangerous, place.ecg, starts, " ".join(remarks))


def _rank(episode: Episode, total: KindTotal) -> str:
    if total.count == 1:
        return ""
    words = ["longest"] if episode == total.longest else []
    if episode == total.extreme:
        words.append("slowest" if total.kind == "bradycardia" else "fastest")
    return f"the {' and '.join(words)} of {total.count:,}, "


def worst(holter: Holter, ecgs: Ecgs) -> list[Excerpt]:
    """Returns the worst episodes of each kind, the most severe kind first."""
    return [
        _of_episode(episode, _rank(episode, total), ecgs)
        for total in holter.kinds
        for episode in total.worst
    ]


def runners_up(holter: Holter, ecgs: Ecgs) -> list[Excerpt]:
    """Returns the next longest episodes of each dangerous kind that have an ECG."""
    episodes = sorted(every_episode(holter), key=lambda each: -each.seconds)
    excerpts = []
    for total in filter(lambda total: labels.is_dangerous(total.kind), holter.kinds):
        shown = {each.start for each in total.worst}
        others = [
            each
            for each in episodes
            if each.kind == total.kind and each.start not in shown and ecgs.place_of(each)
        ]
        excerpts += [_of_episode(each, "", ecgs) for each in others[:_RUNNERS_UP]]
    return excerpts


def kinds_near(press: Press, episodes: Sequence[Episode]) -> str:
    """Lists the kinds of episode that were under way around a press."""
    near = [
        labels.title(each.kind)
        for each in episodes
        if -PRESS_REACH_SECONDS <= press.time - each.start <= each.seconds + PRESS_REACH_SECONDS
    ]
    return ", ".join(dict.fromkeys(near))


def presses(holter: Holter, ecgs: Ecgs) -> list[Excerpt]:
    """Returns the row that leads up to each of the latest presses that have an ECG."""
    excerpts = []
    for press in holter.presses:
        if place := ecgs.place_of(press):
            length = len(ecgs.all[place.ecg].samples)
            starts = [_within(place.onset + _LEAD_IN - _ROW, _ROW, length)]
            detail = as_moment(press.time, press.date)
            excerpts.append(Excerpt(labels.PRESS, detail, ecg=place.ecg, starts=starts))
    return excerpts[-_PRESSES_MAX:]
