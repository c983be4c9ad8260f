"""`stream-ecg` in a terminal: a panel that is redrawn in place."""

import math
from collections import deque
from statistics import fmean

import numpy as np
from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from heartlock import events
from heartlock.api.stream import Stream
from heartlock.cli.views import braille
from heartlock.cli.views.monitor_report import as_text
from heartlock.devices import advice
from heartlock.link.messages import Lock, LockState
from heartlock.samples import GAP, RATE
from heartlock.util.formatting import as_clock, listed, printable

_COLUMNS_PER_SECOND = 14
_TRACE_SECONDS_MIN = 6  # a beat's label arrives up to 3 s after the beat
_TRACE_SECONDS_MAX = 20
_TRACE_LINES_MIN = 2
_TRACE_LINES_MAX = 8
_ALARM_LINES = 3
_OTHER_LINES = 7 + _ALARM_LINES
_BEATS_KEPT = 100
_RATE_BEATS = 8
_RATE_STALE_SECONDS = 8
_SECONDS_PER_MINUTE = 60

_LABEL_STYLES = {"N": "dim", "S": "bold blue", "V": "bold red", "F": "bold magenta"}
_QUALITY_STYLES = {"good": "green", "noisy": "yellow", "unreadable": "red"}


def _line(*parts: tuple[str, str]) -> Text:
    """Builds a line from (text, style) pairs. Rich does not parse a Text for markup."""
    plain = ((printable(text).replace("\n", " "), style) for text, style in parts)
    return Text.assemble(*plain, no_wrap=True, overflow="ellipsis")


def _lock_line(lock: Lock) -> Text:
    style = "red" if lock.is_locked else "" if lock.state == LockState.NOBODY_ENROLLED else "green"
    return _line(("Lock: ", ""), (advice.lock_in_brief(lock), style))


class LivePanel:
    """Shows recent beats and alarms. Episodes and wearer changes are printed above the panel."""

    is_pipe_closed = False

    def __init__(self, console: Console, stream: Stream) -> None:
        self._console = console
        self._stream = stream
        self._beats: deque[events.Beat] = deque(maxlen=_BEATS_KEPT)
        self._alarms: deque[events.Event] = deque(maxlen=_ALARM_LINES)
        self._quality = "unreadable"
        self._scrollback: list[str] = []
        self._live = Live(console=console, auto_refresh=False)

    def add(self, event: events.Event) -> None:
        """Queues an event for the next refresh."""
        match event:
            case events.Beat():
                self._beats.append(event)
            case events.RhythmAlarm() | events.ShapeAlarm():
                self._alarms.append(event)
            case events.Quality():
                self._quality = event.state
            case _:
                self._scrollback.append(as_text(event))

    def refresh(self) -> None:
        """Reads the lock's state and redraws the panel."""
        self._stream.refresh_lock()
        self._live.start()
        self._draw(_line(("Ctrl-C stops.", "dim")))

    def close(self) -> None:
        """Stops updating, and leaves the last frame on the screen."""
        if self._live.is_started:
            try:
                self._draw(Text())
            finally:
                self._live.stop()

    def _draw(self, last_line: Text) -> None:
        if self._scrollback:
            self._console.out(printable("\n".join(self._scrollback)), highlight=False)
            self._scrollback.clear()
        summary = self._stream.summary()
        alarms = [_line((as_text(alarm), "yellow")) for alarm in self._alarms]
        panel = Group(
            self._progress(),
            self._vital_signs(summary),
            _lock_line(self._stream.lock),
            *self._trace(),
            _line((f"Alarms: {listed(summary.alarms)}. Episodes: {listed(summary.episodes)}", "")),
            *alarms,
            last_line,
        )
        self._live.update(panel, refresh=True)

    @property
    def _now(self) -> float:
        return self._stream.start + self._stream.position / RATE

    def _progress(self) -> RenderableType:
        position, length = self._stream.position, self._stream.length
        if length == math.inf:
            return _line((f"Live, {as_clock(self._now)}", "bold"))
        done = min(position, length)  # an emulated wearable runs past the recording's end
        row = Table.grid(padding=(0, 1), expand=True)
        row.add_column(no_wrap=True)
        row.add_column(ratio=1)
        times = f"{as_clock(done / RATE)} of {as_clock(length / RATE)}"
        row.add_row(Text(f"{done / length:4.0%}  {times}"), ProgressBar(length, done))
        return row

    def _vital_signs(self, summary: events.Summary) -> Text:
        recent = list(self._beats)[-_RATE_BEATS:]
        intervals = [beat.rr for beat in recent if beat.rr]
        is_known = intervals and self._now - recent[-1].time < _RATE_STALE_SECONDS
        rate = f"{_SECONDS_PER_MINUTE / fmean(intervals):3.0f}" if is_known else " --"
        return _line(
            (f"{rate} bpm", "bold"),
            (f"  signal {self._quality}", _QUALITY_STYLES[self._quality]),
            (f"  {summary.beats} beats ({listed(summary.classes)})", ""),
        )

    def _trace(self) -> list[Text]:
        columns, height = self._console.size
        seconds = min(max(columns // _COLUMNS_PER_SECOND, _TRACE_SECONDS_MIN), _TRACE_SECONDS_MAX)
        lines = min(max(height - _OTHER_LINES, _TRACE_LINES_MIN), _TRACE_LINES_MAX)
        latest = self._stream.last(seconds * RATE)
        samples = np.pad(latest, (seconds * RATE - len(latest), 0), constant_values=GAP)
        drawn = braille.draw(samples, columns, lines, ascii_only=self._console.options.ascii_only)

        labels = [" "] * columns
        for beat in self._beats:
            column = (beat.time - self._now + seconds) / seconds * columns
            if 0 <= column < columns:
                labels[int(column)] = beat.label
        return [
            _line(*((label, _LABEL_STYLES.get(label, "")) for label in labels)),
            *(_line((line, "green")) for line in drawn),
        ]
