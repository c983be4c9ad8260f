"""Builds the Holter summary of a stream."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from heartlock import events
from heartlock.export.holter import worst
from heartlock.export.holter.figures import Figures
from heartlock.export.holter.model import PERIOD_SECONDS, Episode, Holter, Period, Press, Strip
from heartlock.export.stream_result import StreamResult
from heartlock.link.messages import TREND_BPM_ONE
from heartlock.samples import RATE
from heartlock.util.coverage import Coverage
from heartlock.util.heart_rate import CleanIntervals

_SECONDS_PER_MINUTE = 60

# The lowest and the highest heart rate are means of this many intervals in a row.
_RATE_BEATS = 8

_STRIP_MARGIN_SECONDS = 5
_STRIP_SECONDS_MAX = 60


def _trend_rate(intervals: Collection[float]) -> float:
    """Returns the mean heart rate, rounded as a device's trend rounds it."""
    steps = TREND_BPM_ONE * _SECONDS_PER_MINUTE * len(intervals) / sum(intervals)
    return round(steps) / TREND_BPM_ONE


@dataclass
class _Tally:
    """The running counts of one period."""

    # By signal quality, and of "af".
    seconds: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    classes: Counter[str] = field(default_factory=Counter)
    classes_in_noise: Counter[str] = field(default_factory=Counter)
    intervals: list[float] = field(default_factory=list)
    heart_rates: list[float] = field(default_factory=list)

    def figures(self) -> Figures:
        rates = [*self.heart_rates, _trend_rate(self.intervals)] if self.heart_rates else []
        return Figures(
            Coverage.of(self.seconds),
            self.classes,
            self.classes_in_noise,
            self.seconds["af"],
            min(rates, default=None),
            max(rates, default=None),
            len(self.intervals),
            sum(self.intervals),
        )


def build(result: StreamResult) -> Holter:
    """Summarises what was streamed."""
    trend = []
    for index, tally in enumerate(_tallies(result)):
        start = result.ecg.start + index * PERIOD_SECONDS
        trend.append(Period(start, _date(result, start), tally.figures()))
    figures = Figures.combined([period.figures for period in trend]).without_doubtful_rates()
    episodes = [_episode(result, each, has_ended=True) for each in result.all(events.Episode)]
    episodes += [_episode(result, each, has_ended=False) for each in result.ongoing_episodes()]
    episodes.sort(key=lambda episode: episode.start)
    kinds = worst.kind_totals(result.summary.episodes, episodes, lambda each: _strip(result, each))
    name = result.ecg.file_name or result.ecg.name
    presses = [Press(time, _date(result, time)) for time in result.presses]
    return Holter(name, result.device, result.serial, figures, trend, kinds, episodes, presses)


def _date(result: StreamResult, time: float) -> datetime | None:
    began = result.ecg.began
    return began and began + timedelta(seconds=time - result.ecg.start)


def _episode(result: StreamResult, episode: events.Episode, *, has_ended: bool) -> Episode:
    date, seconds = _date(result, episode.start), round(episode.end - episode.start, 3)
    return Episode(episode.kind, episode.start, date, seconds, episode.heart_rate, has_ended)


def _strip(result: StreamResult, episode: Episode) -> Strip | None:
    first = result.sample(episode.start - _STRIP_MARGIN_SECONDS)
    last = result.sample(episode.start + episode.seconds + _STRIP_MARGIN_SECONDS)
    samples = result.ecg.samples[first : min(last, first + _STRIP_SECONDS_MAX * RATE)]
    beats = ((result.sample(beat.time) - first, beat.label) for beat in result.all(events.Beat))
    within = [beat for beat in beats if 0 <= beat[0] < len(samples)]
    return (
        Strip(samples, within, episode.start - result.ecg.seconds(first)) if len(samples) else None
    )


def _tallies(result: StreamResult) -> list[_Tally]:
    tallies = [_Tally() for _ in range(math.ceil(result.ecg.duration / PERIOD_SECONDS))]
    af = [(each.start, each.end, "af") for each in result.episodes() if each.kind == "af"]
    _add_spans(tallies, [*result.quality_spans(), *af], result)
    _add_beats(tallies, result)
    return tallies


def _add_spans(
    tallies: list[_Tally], spans: Iterable[tuple[float, float, str]], result: StreamResult
) -> None:
    period = PERIOD_SECONDS * RATE
    for start, end, name in spans:
        first, last = result.sample(start), result.sample(min(end, result.end))
        for index in range(first // period, math.ceil(last / period)):
            overlap = min(last, (index + 1) * period) - max(first, index * period)
            tallies[index].seconds[name] += overlap / RATE


def _add_beats(tallies: list[_Tally], result: StreamResult) -> None:
    recent: deque[float] = deque(maxlen=_RATE_BEATS)
    clean = CleanIntervals()
    for event in result.events:
        interval = clean.add(event)
        if not isinstance(event, events.Beat):
            continue
        tally = tallies[min(result.sample(event.time) // (PERIOD_SECONDS * RATE), len(tallies) - 1)]
        tally.classes[event.label] += 1
        tally.classes_in_noise[event.label] += event.in_noise
        if interval:
            tally.intervals.append(interval)
            recent.append(interval)
        else:
            recent.clear()
        if len(recent) == _RATE_BEATS:
            tally.heart_rates.append(_trend_rate(recent))
