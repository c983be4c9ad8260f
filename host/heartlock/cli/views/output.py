"""Prints each result as a line of text or of JSON."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING

import click

from heartlock.devices import recovery_key
from heartlock.util.formatting import printable

if TYPE_CHECKING:
    from heartlock.devices.connect import Connection
    from heartlock.records.recording import Recording

TIME_DECIMALS = 3

_ENCODER = json.JSONEncoder(allow_nan=False)


def json_line(event: str, fields: Mapping[str, object]) -> str:
    """Encodes one JSON Lines object, with `event` as its first key."""
    return _ENCODER.encode({"event": event, **fields})


class Output:
    """Standard output, as text or, with --json, as JSON Lines only."""

    def __init__(self, *, as_json: bool) -> None:
        self.is_json = as_json

    def emit(self, event: str, text: str | None, /, **fields: object) -> None:
        """Prints `fields` as a JSON event, or else `text` if there is any."""
        if self.is_json:
            self.lines([json_line(event, fields)])
        elif text is not None:
            self.text(text)

    def text(self, text: str) -> None:
        """Prints text, unless the output is JSON."""
        if not self.is_json:
            self.lines([text])

    def lines(self, lines: list[str]) -> None:
        """Prints lines that are already formatted as text or JSON, to match `is_json`."""
        if lines:
            click.echo(printable("\n".join(lines)))

    def device(self, connection: "Connection") -> None:
        """Prints which device is in use."""
        name = connection.device.name
        text, fields = f"Device: {name} ({connection.description})", {}
        if connection.is_new:
            fields["note"] = (
                f"{connection.state_folder} held no device, so a new, erased one was made."
            )
            text += f"\nNote: {fields['note']}"
        self.emit("device", text, device=name, **fields)

    def recovery_key(self, secret: bytes) -> None:
        """Prints a new key, which the device sends only once."""
        key = recovery_key.to_text(secret)
        advice = "Write it down. It unlocks the device without an ECG, and is not shown again."
        self.emit("key", f"Recovery key: {key}\n{advice}", recovery_key=key)

    def recording(self, recording: "Recording") -> None:
        """Prints a recording's name, channel, rate, length and notes."""
        heading = (
            f"Record: {recording.name}, channel {recording.channel}, "
            f"{recording.source_rate:g} Hz, {recording.duration:.1f} s"
        )
        self.emit(
            "record",
            "\n".join([heading, *(f"Note: {note}" for note in recording.notes)]),
            name=recording.name,
            channel=recording.channel,
            rate=recording.source_rate,
            start=round(recording.start, TIME_DECIMALS),
            duration=round(recording.duration, TIME_DECIMALS),
            notes=recording.notes,
        )
