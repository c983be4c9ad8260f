"""Converts the device's records to public events, and keeps the totals for the summary."""

import statistics
from collections import Counter

from heartlock import events
from heartlock.datasets.aami import CLASSES
from heartlock.evaluation.observation import seconds_by_quality
from heartlock.link import messages
from heartlock.link.messages import (
    BPM_ONE,
    COSINE_ONE,
    MILLISECOND_ONE,
    EpisodeKind,
    QualityState,
    WearerState,
)
from heartlock.samples import RATE

_SAMPLES_PER_MINUTE = 60 * RATE


class Totals:
    """Running counts of a stream's beats, alarms, episodes and signal quality."""

    def __init__(self, start: float) -> None:
        """`start` is the time of the first sample, in seconds from the start of its file."""
        self._start = start
        self._classes = Counter(dict.fromkeys(CLASSES, 0))
        self._episodes = Counter({kind.name.lower(): 0 for kind in EpisodeKind})
        self._alarms = Counter(rhythm=0, shape=0)
        self._intervals: Counter[int] = Counter()
        self._qualities: list[messages.Quality] = []
        self._device_summary = messages.Summary(0, 0, 0, 0)

    def add(self, record: messages.Record) -> events.Event | None:
        """Counts the record, and returns its public event, or None if it has none."""
        event: events.Event | None = None
        match record:
            case messages.Beat():
                event = self._beat(record)
            case messages.RhythmAlarm():
                self._alarms["rhythm"] += 1
                event = events.RhythmAlarm(self._seconds(record.time), record.spread / BPM_ONE)
            case messages.ShapeAnomaly():
                self._alarms["shape"] += 1
                time, start, end = map(self._seconds, (record.time, record.start, record.end))
                distance = record.distance / COSINE_ONE
                event = events.ShapeAlarm(time, start, end, record.beats, distance)
            case messages.Quality():
                self._qualities.append(record)
                state = QualityState(record.state).name.lower()
                event = events.Quality(self._seconds(record.time), state)
            case messages.Episode():
                kind = EpisodeKind(record.kind).name.lower()
                self._episodes[kind] += 1
                event = events.Episode(kind, self._seconds(record.start), self._seconds(record.end))
            case messages.Wearer():
                state = WearerState(record.state).name.lower()
                event = events.Wearer(self._seconds(record.time), state, record.name or None)
            case messages.Summary():
                self._device_summary = record
        return event

    def summary(self, length: int, *, locked: bool) -> events.Summary:
        """Summarises `length` samples. Mean heart rate and HRV are None until the stream ends."""
        figures = self._device_summary
        sdnn, rmssd = (
            round(value / MILLISECOND_ONE, 1) if figures.normal_intervals else None
            for value in (figures.sdnn, figures.rmssd)
        )
        seconds_in = seconds_by_quality(self._qualities, length)
        return events.Summary(
            duration=length / RATE,
            beats=self._classes.total(),
            classes=dict(self._classes),
            heart_rate=round(figures.heart_rate / BPM_ONE, 1) or None,
            median_heart_rate=self._median_heart_rate(),
            sdnn_ms=sdnn,
            rmssd_ms=rmssd,
            alarms=dict(self._alarms),
            episodes=dict(self._episodes),
            quality_seconds={state.name.lower(): seconds for state, seconds in seconds_in.items()},
            locked=locked,
        )

    def _median_heart_rate(self) -> float | None:
        if not self._intervals:
            return None
        return round(_SAMPLES_PER_MINUTE / statistics.median(self._intervals.elements()), 1)

    def _seconds(self, sample: int) -> float:
        return self._start + sample / RATE

    def _beat(self, beat: messages.Beat) -> events.Beat:
        time, label = self._seconds(beat.time), chr(beat.label)
        self._classes[label] += 1
        if not beat.interval:
            return events.Beat(time, label, None, None)
        self._intervals[beat.interval] += 1
        return events.Beat(time, label, beat.interval / RATE, _SAMPLES_PER_MINUTE / beat.interval)
