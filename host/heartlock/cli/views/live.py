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
from heartlock.util import episode_kinds
from heartlock.util.formatting import about_alarms, about_beats, about_episodes, as_clock, printable
from heartlock.util.heart_rate import CleanIntervals

_COLUMNS_PER_SECOND = 14
_TRACE_SECONDS_MIN = 6  # a beat's label arrives up to 3 s after the beat
_TRACE_SECONDS_MAX = 20
_TRACE_LINES_MIN = 2
_TRACE_LINES_MAX = 8
_ALARM_LINES = 3
_OTHER_LINES = 9 + _ALARM_LINES
_BEATS_KEPT = 100
_RATE_BEATS = 8
_RATE_BEATS_MIN = 3
_RATE_STALE_SECONDS = 8
_SECONDS_PER_MINUTE = 60

_LABEL_STYLES = {"N": "dim", "S": "bold blue", "V": "bold red", "F": "bold magenta"}
_QUALITY_STYLES = {"good": "green", "noisy": "yellow", "unreadable": "red"}
_DANGER_STYLE = "bold bright_white on red"
_ONSET_STYLE = "bold yellow"

# In these kinds of episode there is no heart rate.
_WITHOUT_BEATS = {"vf", "pause"}


def _line(*parts: tuple[str, str]) -> Text:
    """Builds a line from (text, style) pairs. Rich does not parse a Text for markup."""
    plain = ((printable(text).replace("\n", " "), style) for text, style in parts)
    return Text.assemble(*plain, no_wrap=True, overflow="ellipsis")


def _lock_line(lock: Lock) -> Text:
    style = "red" if lock.is_locked else "" if lock.state == LockState.NOBODY_ENROLLED else "green"
    return _line(("Lock: ", ""), (advice.lock_in_brief(lock), style))


def _onset_style(kind: str) -> str:
    return _DANGER_STYLE if kind in episode_kinds.DANGEROUS else _ONSET_STYLE


class LivePanel:
    """Shows recent beats and alarms, and a banner for each episode under way.

    Onsets, episodes and wearer changes are also printed above the panel, where they stay.
    """

    is_pipe_closed = False

    def __init__(self, console: Console, stream: Stream) -> None:
        self._console = console
        self._stream = stream
        self._beats: deque[events.Beat] = deque(maxlen=_BEATS_KEPT)
        self._alarms: deque[events.Event] = deque(maxlen=_ALARM_LINES)
        self._quality = "unreadable"
        self._intervals: deque[float] = deque(maxlen=_RATE_BEATS)  # since the signal became good
        self._clean = CleanIntervals()
        self._scrollback: list[Text] = []
        self._live = Live(console=console, auto_refresh=False)

    def add(self, event: events.Event) -> None:
        """Queues an event for the next refresh."""
        if interval := self._clean.add(event):
            self._intervals.append(interval)
        match event:
            case events.Beat():
                self._beats.append(event)
            case events.RhythmAlarm() | events.ShapeAlarm():
                self._alarms.append(event)
            case events.Quality():
                self._quality = event.state
                self._intervals.clear()
            case _:
                style = _onset_style(event.kind) if isinstance(event, events.Onset) else ""
                self._scrollback.append(Text(printable(as_text(event)), style))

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
        self._print_scrollback()  # a locked wearable has no panel, but has an alarm output

    def _print_scrollback(self) -> None:
        if self._scrollback:
            self._console.print(Text("\n").join(self._scrollback), soft_wrap=True)
            self._scrollback.clear()

    def _draw(self, last_line: Text) -> None:
        self._print_scrollback()
        summary = self._stream.summary()
        alarms = [_line((as_text(alarm), "yellow")) for alarm in self._alarms]
        panel = Group(
            *self._banners(summary),
            self._progress(),
            self._vital_signs(summary),
            _lock_line(self._stream.lock),
            *self._trace(),
            _line((f"Episodes: {about_episodes(summary)}", "")),
            _line((f"Alarms: {about_alarms(summary)}", "")),
            *alarms,
            last_line,
        )
        self._live.update(panel, refresh=True)

    @property
    def _now(self) -> float:
        return self._stream.start + self._stream.position / RATE

    def _banners(self, summary: events.Summary) -> list[Text]:
        banners = []
        for kind in sorted(summary.ongoing, key=episode_kinds.severity_rank):
            lasted = as_clock(max(self._now - summary.ongoing[kind], 0))
            words = f"{episode_kinds.title(kind).upper()} for {lasted}"
            if kind in episode_kinds.DANGEROUS:
                words = f"!!! {words} !!!"
            banners.append(_line((words.center(self._console.width), _onset_style(kind))))
        return banners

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
        is_known = (
            len(self._intervals) >= _RATE_BEATS_MIN
            and self._now - self._beats[-1].time < _RATE_STALE_SECONDS
            and _WITHOUT_BEATS.isdisjoint(summary.ongoing)
        )
        rate = f"{_SECONDS_PER_MINUTE / fmean(self._intervals):3.0f}" if is_known else " --"
        return _line(
            (f"{rate} bpm", "bold"),
            (f"  signal {self._quality}", _QUALITY_STYLES[self._quality]),
            (f"  beats: {about_beats(summary.classes, summary.classes_in_noise)}", ""),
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
