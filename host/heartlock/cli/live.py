"""`stream-ecg` on a wearable: its own signal, as it comes."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from heartlock.cli.monitor_report import MonitorReport
from heartlock.cli.output import Output
from heartlock.devices.connect import Connection
from heartlock.devices.episodes import kind_name
from heartlock.devices.wearable import Wearable, signal_samples
from heartlock.errors import LockedError
from heartlock.interrupt import ctrl_c_as_flag
from heartlock.link import messages
from heartlock.records import export
from heartlock.records.recording import Recording
from heartlock.samples import GAP, RATE, Samples


class _Kept:
    """What `--save` writes."""

    def __init__(self) -> None:
        self._start = datetime.now(UTC)
        self._pieces: list[tuple[int, Samples]] = []
        self._beats: list[tuple[int, str]] = []
        self._notes: list[export.Note] = []

    def add(self, record: messages.Record) -> None:
        if isinstance(record, messages.Signal):
            self._pieces.append((record.time, signal_samples(record)))
        elif isinstance(record, messages.Beat):
            self._beats.append((record.time, chr(record.label)))
        elif isinstance(record, messages.Episode) and record.end >= 0:
            start = max(record.start, 0)
            self._notes.append(export.Note(start, kind_name(record.kind), record.end - start))

    def write(self, path: Path, length: int) -> list[Path]:
        samples = np.full(length, GAP, np.int32)
        for time, piece in self._pieces:
            samples[time : time + len(piece)] = piece[: max(length - time, 0)]
        beats = [beat for beat in self._beats if beat[0] < length]
        return export.write(path, export.Annotated(samples, beats, self._notes, self._start))


def stream(
    connection: Connection,
    wearable: Wearable,
    ecg: Recording | None,
    seconds: float | None,
    save: Path | None,
    output: Output,
) -> None:
    """An emulated wearable is worn by `ecg`. A real one streams for `seconds`, or until Ctrl-C."""
    report, kept = MonitorReport(output, ecg.start if ecg else 0), _Kept()
    limit = seconds * RATE if seconds and not ecg else np.inf
    length = 0

    def should_stop() -> bool:
        return is_pressed() or length >= limit

    try:
        with ctrl_c_as_flag() as is_pressed:
            for record in wearable.live(ecg.samples if ecg else None, should_stop):
                report.add(record)
                if save:
                    kept.add(record)
                if isinstance(record, messages.Signal):
                    length = record.time + record.count
            was_stopped = is_pressed()
    except LockedError:
        wearable.play_out()  # recording never stops for the lock
        raise
    finally:
        files = kept.write(save, length) if save and length else []
        for file in files:
            output.text(f"Saved {file}")
    if not was_stopped:
        wearable.play_out()
    report.summarise(connection, length, files=[str(file) for file in files])
