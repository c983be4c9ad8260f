"""Shared by the commands that take an ECG: announces its source, and reports a verification."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

import click

from heartlock.cli.views.output import TIME_DECIMALS, Output
from heartlock.errors import Exit

if TYPE_CHECKING:
    from heartlock.api.authentication import Verdict
    from heartlock.devices.connect import Connection
    from heartlock.records.recording import Recording

_SAFETY = (
    "Safety: electrodes on a person plus a cable to mains-powered equipment is dangerous. "
    "Use a USB isolator, or a laptop on its battery."
)
_EXIT_STATUS = {"accepted": Exit.DONE, "rejected": Exit.REJECTED, "undecided": Exit.NO_VERDICT}
_DECIMALS = {"score": 4, "threshold": 4, "time": TIME_DECIMALS}


def announce(connection: "Connection", ecgs: Sequence["Recording"], output: Output) -> None:
    """Prints each recording's details, or the safety warning if a live sensor is read."""
    connection.check_source(has_ecg=bool(ecgs))
    if connection.is_live:
        click.echo(f"{_SAFETY}\nReading the sensor. Keep still.", err=True)
    for ecg in ecgs:
        output.recording(ecg)


def _in_words(verdict: "Verdict") -> str:
    if verdict.verdict == "undecided":
        return "No verdict: too few valid beats. Try a longer or cleaner ECG."
    opening = f"Accepted as {verdict.user}" if verdict.accepted else "Rejected"
    if verdict.score is None:
        return opening
    return (
        f"{opening}: score {verdict.score:.3f} on {verdict.beats} valid beats, "
        f"threshold {verdict.threshold:.3f}"
    )


def verify(
    connection: "Connection", ecg: "Recording | None", user: str | None, output: Output
) -> Exit:
    """Verifies the wearer, prints the verdict, and returns its exit status."""
    from heartlock.api import authentication

    announce(connection, [ecg] if ecg else [], output)
    verdict = authentication.verify(connection, ecg, user)
    fields = asdict(verdict)
    for key, decimals in _DECIMALS.items():
        fields[key] = fields[key] and round(fields[key], decimals)
    output.emit("summary", _in_words(verdict), **fields)
    return _EXIT_STATUS[verdict.verdict]
