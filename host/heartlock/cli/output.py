"""Prints each result as a line of text or of JSON."""

import json
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from heartlock.devices.connect import Connection
    from heartlock.records.recording import Recording

TIME_DECIMALS = 3


def printable(text: str) -> str:
    """Names come from files and devices, and must not be able to drive the terminal."""
    return "".join(char if char.isprintable() or char == "\n" else "?" for char in text)


class Output:
    def __init__(self, *, as_json: bool) -> None:
        self._as_json = as_json

    def emit(self, event: str, text: str | None, /, **fields: object) -> None:
        if self._as_json:
            click.echo(json.dumps({"event": event, **fields}, allow_nan=False))
        elif text is not None:
            self.text(text)

    def text(self, text: str) -> None:
        if not self._as_json:
            click.echo(printable(text))

    def device(self, connection: "Connection") -> None:
        name = connection.device.name
        self.emit("device", f"Device: {name} ({connection.description})", device=name)

    def recovery_key(self, key: bytes) -> str:
        """Shows it at once, for the device will never give it again. Returns it as text."""
        from heartlock.devices.recovery_key import to_text

        advice = "Write it down. It unlocks the device without an ECG, and is not shown again."
        self.emit("key", f"Recovery key: {to_text(key)}\n{advice}", recovery_key=to_text(key))
        return to_text(key)

    def recording(self, recording: "Recording") -> None:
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
