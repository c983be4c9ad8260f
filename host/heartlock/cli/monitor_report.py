"""Puts the monitor's events into seconds and words, and keeps the totals."""

from collections import Counter

from heartlock.cli.output import TIME_DECIMALS, Output
from heartlock.link import messages
from heartlock.link.messages import BPM_ONE, COSINE_ONE
from heartlock.records.recording import Recording
from heartlock.samples import RATE

_SAMPLES_A_MINUTE = 60 * RATE


class MonitorReport:
    def __init__(self, output: Output, recording: Recording) -> None:
        self._output = output
        self._recording = recording
        self._intervals: list[int] = []
        self._alarms: Counter[str] = Counter(rhythm=0, shape=0)
        self.beats = 0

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

    def summarise(self, device: str) -> None:
        heart_rate = None
        if self._intervals:
            heart_rate = round(_SAMPLES_A_MINUTE * len(self._intervals) / sum(self._intervals), 1)
        text = (
            f"{self.beats} beats in {self._recording.duration:.1f} s, "
            f"heart rate {f'{heart_rate} bpm' if heart_rate else 'unknown'}, "
            f"{self._alarms['rhythm']} rhythm and {self._alarms['shape']} shape alarms"
        )
        self._output.emit(
            "summary",
            text,
            device=device,
            duration=round(self._recording.duration, TIME_DECIMALS),
            beats=self.beats,
            heart_rate=heart_rate,
            alarms=self._alarms,
        )

    def _seconds(self, sample: int) -> float:
        return round(self._recording.seconds(sample), TIME_DECIMALS)

    def _beat(self, beat: messages.Beat) -> None:
        self.beats += 1
        time, label = self._seconds(beat.time), chr(beat.label)
        text = f"{time:10.3f} s  beat {label}"
        fields: dict[str, object] = {"time": time, "class": label, "rr": None, "heart_rate": None}
        if beat.interval:
            self._intervals.append(beat.interval)
            heart_rate = _SAMPLES_A_MINUTE / beat.interval
            text += f"  {heart_rate:3.0f} bpm"
            fields |= {"rr": beat.interval / RATE, "heart_rate": round(heart_rate, 1)}
        self._output.emit("beat", text, **fields)

    def _alarm(self, kind: str, sample: int, text: str, **fields: object) -> None:
        self._alarms[kind] += 1
        time = self._seconds(sample)
        line = f"{time:10.3f} s  ALARM {kind}: {text}"
        self._output.emit("alarm", line, kind=kind, time=time, **fields)
