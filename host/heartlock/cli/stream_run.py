"""Runs `stream-ecg`: displays the events, handles Ctrl-C, and writes the summary and files."""

import math
import sys
import time
from dataclasses import asdict, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from heartlock.api.stream import Stream
from heartlock.cli.stream_files import StreamFiles
from heartlock.cli.views.monitor_report import MonitorReport, as_text
from heartlock.cli.views.output import Output
from heartlock.devices.connect import Connection
from heartlock.errors import Exit
from heartlock.events import Event, Note, Onset
from heartlock.export.stream_result import StreamResult
from heartlock.link.messages import Settings
from heartlock.records.recording import Recording
from heartlock.samples import RATE
from heartlock.util import episode_kinds
from heartlock.util.formatting import as_clock
from heartlock.util.interrupt import ctrl_c_as_flag

if TYPE_CHECKING:
    from heartlock.cli.views.live import LivePanel

_REFRESH_SECONDS = 0.08


def _choose_view(stream: Stream, output: Output) -> "LivePanel | MonitorReport":
    if not output.is_json and sys.stdout.isatty():
        from rich.console import Console

        from heartlock.cli.views.live import LivePanel

        if (console := Console()).is_interactive:
            return LivePanel(console, stream)
    return MonitorReport(output)


class StreamRun:
    """Connects one stream to its display and its output files."""

    def __init__(
        self, connection: Connection, stream: Stream, files: StreamFiles, output: Output
    ) -> None:
        self._connection = connection
        self._stream = stream
        self._files = files
        self._output = output
        self._view = _choose_view(stream, output)
        self._refresh_at = 0.0
        self._events: list[Event] = []
        self._written: list[Path] = []
        self._began = datetime.now(UTC)

    def run(self, settings: Settings) -> Exit:
        """Streams until the end or Ctrl-C, and returns the exit status."""
        with ctrl_c_as_flag() as is_pressed:

            def should_stop() -> bool:
                return is_pressed() or self._view.is_pipe_closed

            try:
                for event in self._stream.events(settings, self._refresh, should_stop):
                    self._view.add(event)
                    if self._files.are_wanted:
                        self._events.append(event)
                    if isinstance(event, Onset) and event.kind in episode_kinds.DANGEROUS:
                        self._view.refresh()
            finally:
                # Always write the files: a lost link or the lock must not lose a day's recording.
                self._end()
            self._summarise()
        # For a wearable, Ctrl-C is the usual way to end.
        is_interrupted = self._is_cut_short and not self._connection.wearable
        return Exit.INTERRUPTED if is_interrupted else Exit.DONE

    @property
    def _is_cut_short(self) -> bool:
        return self._stream.position < self._stream.length < math.inf

    def _refresh(self) -> None:
        if time.monotonic() >= self._refresh_at:
            self._view.refresh()
            self._refresh_at = time.monotonic() + _REFRESH_SECONDS

    def _end(self) -> None:
        stream = self._stream
        try:
            self._view.close()
            if stream.position and self._is_cut_short:
                done, whole = as_clock(stream.position / RATE), as_clock(stream.length / RATE)
                self._events.append(note := Note(f"Stopped after {done} of {whole}."))
                click.echo(note.text, err=True)
        finally:
            if self._files.are_wanted and stream.position:
                self._write_files()

    def _write_files(self) -> None:
        samples = self._stream.last(self._stream.position)
        name = self._connection.device.name
        began = self._began.astimezone()
        sensor = Recording(f"the sensor of {name}", "ECG", RATE, 0.0, samples, began=began)
        ecg = self._stream.ecg or sensor
        result = StreamResult(
            replace(ecg, samples=samples),
            name,
            self._began,
            self._events,
            self._stream.summary(),
            self._connection.device.serial,
            self._stream.presses,
        )
        try:
            self._files.write(result, self._written)
        finally:
            for file in self._written:
                self._output.text(f"Saved {file}")

    def _summarise(self) -> None:
        summary = self._stream.summary()
        fields = {"device": self._connection.device.name, **asdict(summary)}
        if self._connection.wearable or self._files.are_wanted:
            fields["files"] = [str(file) for file in self._written]
        self._output.emit("summary", as_text(summary), **fields)
