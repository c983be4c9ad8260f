"""The monitor's events as lines of text or of JSON."""

from dataclasses import asdict

from heartlock import events
from heartlock.cli.views.output import TIME_DECIMALS, Output, json_line
from heartlock.util import episode_kinds
from heartlock.util.formatting import (
    about_alarms,
    about_beats,
    about_episodes,
    about_wearer,
    listed,
    with_unit,
)

_DISTANCE_DECIMALS = 4


def as_text(event: events.Event) -> str:
    """Formats an event for people. Times are in seconds."""
    match event:
        case events.Beat():
            rate = f"  {event.heart_rate:3.0f} bpm" if event.heart_rate else ""
            detail = "  in noise" if event.in_noise else rate
            time, words = event.time, f"beat {event.label}{detail}"
        case events.RhythmAlarm():
            time = event.time
            words = f"ALARM rhythm: the heart rate varies by {event.spread_bpm:.1f} bpm"
        case events.ShapeAlarm():
            time = event.time
            words = f"ALARM shape: {event.beats} of the last 30 beats had an odd shape"
            words += ", this one most"
        case events.Quality():
            time, words = event.time, f"signal {event.state}"
        case events.Onset():
            time, words = event.time, f"ONSET {event.kind}, since {event.start:.3f} s"
            if event.kind in episode_kinds.DANGEROUS:
                words += f"  !!! {episode_kinds.title(event.kind).upper()} !!!"
        case events.Episode():
            time, words = event.start, f"EPISODE {event.kind}, until {event.end:.3f} s"
            words += f", at {event.heart_rate:.0f} bpm" if event.heart_rate else ""
        case events.Window():
            time, words = event.start, f"WINDOW {event.label} ({event.score:.2f})"
            words += f", until {event.end:.3f} s" + (", in noise" if event.in_noise else "")
        case events.AlarmOutput():
            time, words = event.time, f"ALARM OUTPUT {event.state} (LED and buzzer)"
        case events.Wearer():
            time, words = event.time, f"WEARER {about_wearer(event)}"
        case events.Note():
            return f"Note: {event.text}"
        case events.Summary():
            return _summary_text(event)
    return f"{time:10.3f} s  {words}"


def as_json(event: events.Event) -> str:
    """Formats an event as one line of JSON."""
    fields: dict[str, object]
    match event:
        case events.Beat():
            rate = event.heart_rate and round(event.heart_rate, 1)
            name = "beat"
            fields = {"time": event.time, "class": event.label, "rr": event.rr, "heart_rate": rate}
            fields["in_noise"] = event.in_noise
        case events.RhythmAlarm():
            name = "alarm"
            fields = {"kind": "rhythm", "time": event.time, "spread_bpm": event.spread_bpm}
        case events.ShapeAlarm():
            name = "alarm"
            fields = {"kind": "shape", **asdict(event)}
            fields["distance"] = round(event.distance, _DISTANCE_DECIMALS)
        case events.Window():
            name, fields = "window", asdict(event)
            fields["class"] = fields.pop("label")
        case events.AlarmOutput():
            name, fields = "alarm_output", asdict(event)
        case _:
            name, fields = type(event).__name__.lower(), asdict(event)
    for key in ("time", "start", "end"):
        if isinstance(seconds := fields.get(key), float):
            fields[key] = round(seconds, TIME_DECIMALS)
    return json_line(name, fields)


def _summary_text(summary: events.Summary) -> str:
    return (
        f"Beats: {about_beats(summary.classes, summary.classes_in_noise)}\n"
        f"Signal, seconds: {listed(summary.quality_seconds)} "
        f"({summary.analysed_percent:g} % analysed)\n"
        f"Alarms: {about_alarms(summary)}. Episodes: {about_episodes(summary)}\n"
        f"Heart rate {with_unit(summary.heart_rate, 'bpm')}, "
        f"median {with_unit(summary.median_heart_rate, 'bpm')}, "
        f"SDNN {with_unit(summary.sdnn_ms, 'ms')}, RMSSD {with_unit(summary.rmssd_ms, 'ms')}"
    )


class MonitorReport:
    """Prints a line for each event, in batches because a day has over 100,000."""

    def __init__(self, output: Output) -> None:
        self._output = output
        self._as_line = as_json if output.is_json else as_text
        self._lines: list[str] = []
        self.is_pipe_closed = False

    def add(self, event: events.Event) -> None:
        """Queues an event for the next refresh."""
        self._lines.append(self._as_line(event))

    def refresh(self) -> None:
        """Prints the queued lines."""
        lines, self._lines = self._lines, []
        try:
            self._output.lines(lines)
        except OSError:  # a closed pipe, or a terminal that has hung up
            self.is_pipe_closed = True  # raising here would leave the output files incomplete

    def close(self) -> None:
        """Prints any lines still queued."""
        self.refresh()
