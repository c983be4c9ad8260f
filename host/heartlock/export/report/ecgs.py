"""The ECGs that a page holds: a whole stream, or each strip that a device stored."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from heartlock import events
from heartlock.export.holter.model import Episode, Holter, Press, Strip
from heartlock.export.holter.wording import as_moment
from heartlock.export.report import labels
from heartlock.export.stream_result import StreamResult
from heartlock.samples import END, RATE, Samples
from heartlock.util.formatting import about_wearer, printable

_IN_NOISE = "?"  # in place of the label of a beat in noise, as in ecg.js
_POOR_NAMES = {"noisy": "too noisy to analyse", "unreadable": "unreadable"}


class Span(NamedTuple):
    """A named stretch of an ECG, in samples."""

    start: int
    end: int
    name: str
    is_dangerous: bool = False


class Beat(NamedTuple):
    """A beat, in samples. `interval` is 0 unless the signal was good since the beat before."""

    time: int
    label: str
    interval: int


@dataclass(frozen=True)
class Ecg:
    """A continuous signal, and what is drawn on it."""

    samples: Samples
    start: float  # of the first sample, on the report's axis
    date: datetime | None  # of the first sample
    beats: Sequence[Beat]
    episodes: Sequence[Span]
    marks: Sequence[Span]  # moments, such as a press of the button or a change of wearer
    title: str = ""  # of a stored strip
    onset: int = 0  # of a stored strip's episode or press
    poor_stretches: Sequence[Span] = ()
    rhythm_alarms: Sequence[int] = ()
    shape_alarms: Sequence[int] = ()


class Place(NamedTuple):
    """Where an episode or a press is in the page. The onset may lie outside the ECG."""

    ecg: int  # an index into `Ecgs.all`
    onset: int  # in samples


@dataclass(frozen=True)
class Ecgs:
    """A page's ECGs. `place_of` returns None for an episode or a press that has no ECG."""

    all: Sequence[Ecg]
    place_of: Callable[[Episode | Press], Place | None]


def time_of(subject: Episode | Press) -> float:
    """Returns the onset of an episode or the time of a press, on the report's axis."""
    return subject.start if isinstance(subject, Episode) else subject.time


def name_of(subject: Episode | Press) -> str:
    """Describes an episode or a press in a few words."""
    return labels.name(subject) if isinstance(subject, Episode) else labels.PRESS


def every_episode(holter: Holter) -> list[Episode]:
    """Returns the listed episodes and each kind's worst, once each, in order of onset."""
    worst = [episode for total in holter.kinds for episode in total.worst]
    with_strips_last = sorted([*holter.episodes, *worst], key=lambda each: each.strip is not None)
    distinct = {_key(each): each for each in with_strips_last}
    return sorted(distinct.values(), key=time_of)


def of_stream(result: StreamResult, holter: Holter) -> Ecgs:
    """Returns the one ECG of a stream."""
    recording, sample = result.ecg, result.sample
    wearers = [(sample(each.time), about_wearer(each)) for each in result.all(events.Wearer)]
    ecg = Ecg(
        recording.samples,
        recording.start,
        holter.began,
        _stream_beats(result),
        _episode_spans(holter.episodes, recording.start, len(recording.samples)),
        [Span(time, time, printable(f"Wearer {text}")) for time, text in wearers],
        poor_stretches=[
            Span(sample(start), sample(end), _POOR_NAMES[state])
            for start, end, state in result.quality_spans()
            if state in _POOR_NAMES
        ],
        rhythm_alarms=[sample(alarm.time) for alarm in result.all(events.RhythmAlarm)],
        shape_alarms=[sample(alarm.time) for alarm in result.all(events.ShapeAlarm)],
    )
    return Ecgs([ecg], lambda subject: Place(0, round((time_of(subject) - ecg.start) * RATE)))


def of_strips(holter: Holter) -> Ecgs:
    """Returns each stored strip, in order of time."""
    episodes = every_episode(holter)
    subjects: list[Episode | Press] = [*episodes, *holter.presses, *holter.shape_anomalies]
    ecgs: list[Ecg] = []
    places: dict[tuple[str, float], Place] = {}
    for subject in sorted(subjects, key=time_of):
        if (strip := subject.strip) and len(strip.samples):
            places[_key(subject)] = Place(len(ecgs), round(strip.lead_in * RATE))
            ecgs.append(_stored(subject, strip, episodes))
    return Ecgs(ecgs, lambda subject: places.get(_key(subject)))


def _key(subject: Episode | Press) -> tuple[str, float]:
    """Identifies an episode, of which the log and the totals each have a copy, or a press."""
    return subject.kind if isinstance(subject, Episode) else labels.PRESS, time_of(subject)


def _episode_spans(episodes: Sequence[Episode], start: float, length: int) -> list[Span]:
    spans = []
    for each in episodes:
        first = round((each.start - start) * RATE)
        last = first + round(each.seconds * RATE)
        if first <= length and last >= 0:
            spans.append(Span(first, last, labels.name(each), labels.is_dangerous(each.kind)))
    return spans


def _stream_beats(result: StreamResult) -> list[Beat]:
    has_rate = result.summary.median_heart_rate is not None
    beats = []
    is_clean = False  # whether the signal has been good since the last beat
    for event in result.events:
        if isinstance(event, events.Quality):
            is_clean = False
        elif isinstance(event, events.Beat):
            interval = round((event.rr or 0) * RATE) if is_clean and has_rate else 0
            label = _IN_NOISE if event.in_noise else event.label
            beats.append(Beat(result.sample(event.time), label, interval))
            is_clean = not event.in_noise
    return beats


def _stored(subject: Episode | Press, strip: Strip, episodes: Sequence[Episode]) -> Ecg:
    start, onset = time_of(subject) - strip.lead_in, round(strip.lead_in * RATE)
    beats = [Beat(time, label, 0) for time, label in strip.beats[:1]]
    for (before, _), (time, label) in pairwise(strip.beats):
        is_unbroken = bool((strip.samples[max(before, 0) : time] > END).all())
        beats.append(Beat(time, label, time - before if is_unbroken else 0))
    is_moment = isinstance(subject, Press) or not subject.seconds
    return Ecg(
        strip.samples,
        start,
        subject.date and subject.date - timedelta(seconds=strip.lead_in),
        beats,
        _episode_spans(episodes, start, len(strip.samples)),
        [Span(onset, onset, name_of(subject))] if is_moment else [],
        f"{name_of(subject)}, {as_moment(time_of(subject), subject.date)}",
        onset,
    )
