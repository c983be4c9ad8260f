"""`host enroll`: enrols a user."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from heartlock.cli import ecg_input, options
from heartlock.cli.views.output import Output
from heartlock.errors import Exit

if TYPE_CHECKING:
    from heartlock.records.recording import Selection


@click.command("enroll")
@click.argument("records", type=options.PATH, nargs=-1, metavar="[RECORD]...")
@click.option("--user", required=True, metavar="NAME", help="A name in use is enrolled afresh.")
@click.option("--add", is_flag=True, help="Add another day to the user, who may have three.")
@options.target
@options.selection
@options.output
def command(
    *,
    records: tuple[Path, ...],
    user: str,
    add: bool,
    target: options.Target,
    selection: "Selection",
    output: Output,
) -> Exit:
    """Enrol a wearer from recordings of their ECG.

    It takes 30 valid beats, or at least 8 if the recordings end first. A wearable needs no RECORD.
    The first enrolment locks the device and shows its recovery key; for a later one, unlock it.
    A user who has added other days is refused far less often.
    """
    from heartlock.api import authentication
    from heartlock.devices.client import canonical_name, check_name
    from heartlock.native.core_binding import ENROL_BEATS_MIN
    from heartlock.records import recording

    check_name(canonical_name(user))
    ecgs = [recording.read(record, selection) for record in records]
    with target.open(output) as connection:
        ecg_input.announce(connection, ecgs, output)
        connection.device.on_key = output.recovery_key
        result = authentication.enrol(connection, user, ecgs, add=add)

    if result.enrolled and add:
        text = f"Added visit {result.visits} of {result.user}, on {result.beats} valid beats"
    elif result.enrolled:
        afresh = " afresh" if result.replaced else ""
        text = f"Enrolled {result.user}{afresh} on {result.beats} valid beats"
    else:
        text = (
            f"Not enrolled: {result.beats} valid beats, and {ENROL_BEATS_MIN} are needed. "
            "Try a longer or cleaner ECG."
        )
    output.emit("summary", text, **asdict(result))
    return Exit.DONE if result.enrolled else Exit.NO_VERDICT
