"""Puts the monitor's events into seconds and words, and keeps the totals."""

from collections import Counter
from collections.abc import Mapping

from heartlock.cli.output import TIME_DECIMALS, Output
from heartlock.devices.connect import Connection
from heartlock.evaluation.ec57 import CLASSES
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

_SAMPLES_A_MINUTE = 60 * RATE
_WEARER_TEXTS = {
    WearerState.RECOGNISED: "recognised as {}",
    WearerState.STRANGER: "not recognised",
    WearerState.LOST: "no longer matches {}",
}


def _listed(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{count} {name}" for name, count in counts.items() if count) or "none"


def _with_unit(value: float | None, unit: str) -> str:
    return "unknown" if value is None else f"{value} {unit}"


class MonitorReport:
    def __init__(self, output: Output, start: float) -> None:
        """`start` is how many seconds into its file the first sample lies."""
        self._output = output
        self._start = start
        self._classes = Counter(dict.fromkeys(CLASSES, 0))
        self._episodes = Counter({kind.name.lower(): 0 for kind in EpisodeKind})
        self._qualities: list[messages.Quality] = []
        self._summary = messages.Summary(0, 0, 0, 0)
        self._alarms: Counter[str] = Counter(rhythm=0, shape=0)

    def add(self, event: messages.Record) -> None:
        match event:
            case messages.Beat():
                self._beat(event)
            case messages.RhythmAlarm():
                spread = event.spread / BPM_ONE
                text = f"the heart rate varies by {spread:.1f} bpm"
                self._alarm("rhythm", event.time, text, spread_bpm=spread)
            case messages.ShapeAnomaly():
                self._alarm(
                    "shape",
                    event.time,
                    f"{event.beats} of the last 30 beats had an odd shape, this one most",
                    start=self._seconds(event.start),
                    end=self._seconds(event.end),
                    beats=event.beats,
                    distance=round(event.distance / COSINE_ONE, 4),
                )
            case messages.Quality():
                self._qualities.append(event)
                time, state = self._seconds(event.time), QualityState(event.state).name.lower()
                self._output.emit(
                    "quality", f"{time:10.3f} s  signal {state}", time=time, state=state
                )
            case messages.Episode():
                self._episode(event)
            case messages.Wearer():
                self._wearer(event)
            case messages.Summary():
                self._summary = event

    def summarise(self, connection: Connection, length: int, **more: object) -> None:
        heart_rate = round(self._summary.heart_rate / BPM_ONE, 1) or None
        sdnn, rmssd = (
            round(value / MILLISECOND_ONE, 1) if self._summary.normal_intervals else None
            for value in (self._summary.sdnn, self._summary.rmssd)
        )
        seconds_in = seconds_by_quality(self._qualities, length)
        quality = {state.name.lower(): seconds for state, seconds in seconds_in.items()}
        lines = [
            f"Beats: {self._classes.total()} ({_listed(self._classes)})",
            f"Signal, seconds: {_listed({state: round(s) for state, s in quality.items()})}",
            f"Alarms: {_listed(self._alarms)}. Episodes: {_listed(self._episodes)}",
            f"Heart rate {_with_unit(heart_rate, 'bpm')}, SDNN {_with_unit(sdnn, 'ms')}, "
            f"RMSSD {_with_unit(rmssd, 'ms')}",
        ]
        self._output.emit(
            "summary",
            "\n".join(lines),
            device=connection.device.name,
            duration=round(length / RATE, TIME_DECIMALS),
            beats=self._classes.total(),
            classes=self._classes,
            heart_rate=heart_rate,
            sdnn_ms=sdnn,
            rmssd_ms=rmssd,
            alarms=self._alarms,
            episodes=self._episodes,
            quality_seconds=quality,
            locked=connection.device.info().lock.is_locked,
            **more,
        )

    def _seconds(self, sample: int) -> float:
        return round(self._start + sample / RATE, TIME_DECIMALS)

    def _beat(self, beat: messages.Beat) -> None:
        time, label = self._seconds(beat.time), chr(beat.label)
        self._classes[label] += 1
        text = f"{time:10.3f} s  beat {label}"
        fields: dict[str, object] = {"time": time, "class": label, "rr": None, "heart_rate": None}
        if beat.interval:
            heart_rate = _SAMPLES_A_MINUTE / beat.interval
            text += f"  {heart_rate:3.0f} bpm"
            fields |= {"rr": beat.interval / RATE, "heart_rate": round(heart_rate, 1)}
        self._output.emit("beat", text, **fields)

    def _alarm(self, kind: str, sample: int, text: str, **fields: object) -> None:
        self._alarms[kind] += 1
        time = self._seconds(sample)
        line = f"{time:10.3f} s  ALARM {kind}: {text}"
        self._output.emit("alarm", line, kind=kind, time=time, **fields)

    def _wearer(self, wearer: messages.Wearer) -> None:
        time, state = self._seconds(wearer.time), WearerState(wearer.state)
        line = f"{time:10.3f} s  WEARER {_WEARER_TEXTS[state].format(wearer.name)}"
        fields = {"time": time, "state": state.name.lower(), "user": wearer.name or None}
        self._output.emit("wearer", line, **fields)

    def _episode(self, episode: messages.Episode) -> None:
        kind = EpisodeKind(episode.kind).name.lower()
        self._episodes[kind] += 1
        start, end = self._seconds(episode.start), self._seconds(episode.end)
        line = f"{start:10.3f} s  EPISODE {kind}, until {end:.3f} s"
        self._output.emit("episode", line, kind=kind, start=start, end=end)
