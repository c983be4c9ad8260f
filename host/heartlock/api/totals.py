"""Converts the device's records to public events, and keeps the totals for the summary."""

import statistics
from collections import Counter

from heartlock import events
from heartlock.datasets.aami import CLASSES
from heartlock.devices.episodes import kind_name
from heartlock.link import messages
from heartlock.link.messages import (
    BPM_ONE,
    COSINE_ONE,
    MILLISECOND_ONE,
    EpisodeKind,
    QualityState,
    WearerState,
)
from heartlock.model.blob import LOGIT_ONE
from heartlock.samples import RATE
from heartlock.util.coverage import Coverage
from heartlock.util.heart_rate import CleanIntervals, mean_heart_rate

_SAMPLES_PER_MINUTE = 60 * RATE

_QUALITY_NAMES = {state.value: state.name.lower() for state in QualityState}
_NO_FIGURES = messages.Summary(0, 0, 0, 0)


class Totals:
    """Running counts of a stream's beats, alarms, episodes and signal quality."""

    def __init__(self, start: float, *, detects_vf: bool = True) -> None:
        """`start` is the time of the first sample, in seconds from the start of its file."""
        self._start = start
        self._classes = Counter(dict.fromkeys(CLASSES, 0))
        self._classes_in_noise = self._classes.copy()
        self._episodes = Counter({kind_name(kind): 0 for kind in EpisodeKind})
        if not detects_vf:
            # Such firmware has neither, and a count of zero would say that it was looked for.
            del self._episodes["vf"], self._episodes["svt"]
        self._ongoing: dict[str, float] = {}
        self._alarms = Counter(rhythm=0, shape=0)
        self._clean_intervals: Counter[int] = Counter()
        self._clean = CleanIntervals()
        self._quality, self._quality_since = "unreadable", 0
        self._quality_samples = dict.fromkeys(_QUALITY_NAMES.values(), 0)
        self._device_summary = _NO_FIGURES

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
                event = self._quality_change(record)
            case messages.Onset():
                event = self._onset(record)
            case messages.Episode():
                event = self._episode(record)
            case messages.Window():
                start, end = self._seconds(record.start), self._seconds(record.end)
                score = record.score / LOGIT_ONE
                event = events.Window(start, end, record.name, score, bool(record.is_noisy))
            case messages.Wearer():
                state = WearerState(record.state).name.lower()
                event = events.Wearer(self._seconds(record.time), state, record.name or None)
            case messages.Summary():
                self._device_summary = record
        if event and (interval := self._clean.add(event)):
            self._clean_intervals[round(interval * RATE)] += 1
        return event

    def summary(self, length: int, *, locked: bool) -> events.Summary:
        """Summarises `length` samples. HRV is None until the stream ends."""
        samples = dict(self._quality_samples)
        samples[self._quality] += max(length - self._quality_since, 0)
        quality_seconds = {state: count / RATE for state, count in samples.items()}
        coverage = Coverage.of(quality_seconds)
        has_rate = self._clean_intervals and not coverage.is_negligible
        figures = self._device_summary if has_rate else _NO_FIGURES
        sdnn, rmssd = (
            round(value / MILLISECOND_ONE, 1) if figures.normal_intervals else None
            for value in (figures.sdnn, figures.rmssd)
        )
        return events.Summary(
            duration=length / RATE,
            beats=self._classes.total(),
            classes=dict(self._classes),
            heart_rate=self._mean_heart_rate() if has_rate else None,
            median_heart_rate=self._median_heart_rate() if has_rate else None,
            sdnn_ms=sdnn,
            rmssd_ms=rmssd,
            alarms=dict(self._alarms),
            episodes=dict(self._episodes),
            quality_seconds=quality_seconds,
            locked=locked,
            analysed_percent=coverage.percent,
            assessed=coverage.is_assessed,
            classes_in_noise=dict(self._classes_in_noise),
            ongoing=dict(self._ongoing),
        )

    def _mean_heart_rate(self) -> float | None:
        """Unlike the core's mean, this one has the same intervals as the diary's."""
        samples = sum(interval * count for interval, count in self._clean_intervals.items())
        return mean_heart_rate(self._clean_intervals.total(), samples / RATE)

    def _median_heart_rate(self) -> float:
        return round(_SAMPLES_PER_MINUTE / statistics.median(self._clean_intervals.elements()), 1)

    def _seconds(self, sample: int) -> float:
        return self._start + sample / RATE

    def _beat(self, beat: messages.Beat) -> events.Beat:
        time, label = self._seconds(beat.time), chr(beat.label)
        # The device reports any change of quality before the beat to which it applies.
        in_noise = self._quality != "good"
        self._classes[label] += 1
        self._classes_in_noise[label] += in_noise
        if not beat.interval:
            return events.Beat(time, label, None, None, in_noise)
        heart_rate = _SAMPLES_PER_MINUTE / beat.interval
        return events.Beat(time, label, beat.interval / RATE, heart_rate, in_noise)

    def _quality_change(self, change: messages.Quality) -> events.Quality:
        self._quality_samples[self._quality] += change.time - self._quality_since
        self._quality = _QUALITY_NAMES.get(change.state, "unreadable")
        self._quality_since = change.time
        return events.Quality(self._seconds(change.time), self._quality)

    def _onset(self, onset: messages.Onset) -> events.Onset:
        kind, start = kind_name(onset.kind), self._seconds(onset.start)
        self._ongoing[kind] = start
        return events.Onset(kind, start, self._seconds(onset.time))

    def _episode(self, episode: messages.Episode) -> events.Episode:
        kind = kind_name(episode.kind)
        self._episodes[kind] += 1
        self._ongoing.pop(kind, None)
        start, end = self._seconds(episode.start), self._seconds(episode.end)
        return events.Episode(kind, start, end, round(episode.heart_rate / BPM_ONE, 1) or None)
