"""What `enroll`, `verify` and `unlock` share: an ECG from records, or from a wearable's sensor."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from heartlock.cli.output import TIME_DECIMALS, Output
from heartlock.errors import Exit, InputError
from heartlock.link.messages import COSINE_ONE, Outcome, Verdict

if TYPE_CHECKING:
    from heartlock.devices.connect import Connection
    from heartlock.records.recording import Recording

_SAFETY = (
    "Safety: electrodes on a person plus a cable to mains-powered equipment is dangerous. "
    "Use a USB isolator, or a laptop on its battery."
)
_EXIT_STATUS = {
    Outcome.ACCEPTED: Exit.DONE,
    Outcome.REJECTED: Exit.REJECTED,
    Outcome.UNDECIDED: Exit.NO_VERDICT,
}
_SCORE_DECIMALS = 4


def is_live(connection: "Connection") -> bool:
    return connection.wearable is not None and not connection.wearable.is_emulated


def announce(connection: "Connection", ecgs: Sequence["Recording"], output: Output) -> None:
    """Says where the ECG comes from. Only a real wearable does without a record."""
    if is_live(connection):
        if ecgs:
            raise InputError("A wearable takes its ECG only from its sensor. Leave out RECORD.")
        click.echo(f"{_SAFETY}\nReading the sensor. Keep still.", err=True)
    elif not ecgs:
        raise InputError(f"{connection.device.name} has nobody wearing it. Name a RECORD.")
    for ecg in ecgs:
        output.recording(ecg)


def _in_words(verdict: Verdict, *, has_score: bool) -> str:
    if verdict.outcome == Outcome.UNDECIDED:
        return "No verdict: too few valid beats. Try a longer or cleaner ECG."
    opening = f"Accepted as {verdict.name}" if verdict.outcome == Outcome.ACCEPTED else "Rejected"
    if not has_score:
        return opening
    return (
        f"{opening}: score {verdict.score / COSINE_ONE:.3f} on {verdict.beats} valid beats, "
        f"threshold {verdict.threshold / COSINE_ONE:.3f}"
    )


def verify(
    connection: "Connection", ecg: "Recording | None", user: str | None, output: Output
) -> Exit:
    announce(connection, [ecg] if ecg else [], output)
    details: dict[str, object] = dict.fromkeys(("score", "threshold", "beats", "time"))
    if connection.wearable:
        verdict = connection.wearable.verify(ecg.samples if ecg else None, user)
    else:
        assert ecg is not None
        verdict = connection.device.verify(ecg.samples, user)
        details["threshold"] = round(verdict.threshold / COSINE_ONE, _SCORE_DECIMALS)
        details["beats"] = verdict.beats
        if verdict.outcome != Outcome.UNDECIDED:
            details["score"] = round(verdict.score / COSINE_ONE, _SCORE_DECIMALS)
            details["time"] = round(ecg.seconds(verdict.time), TIME_DECIMALS)
    connection.set_clock_if_open()

    outcome = Outcome(verdict.outcome)
    output.emit(
        "summary",
        _in_words(verdict, has_score=connection.wearable is None),
        verdict=outcome.name.lower(),
        accepted=outcome == Outcome.ACCEPTED,
        user=verdict.name or None,
        locked=connection.device.info().lock.is_locked,
        **details,
    )
    return _EXIT_STATUS[outcome]
