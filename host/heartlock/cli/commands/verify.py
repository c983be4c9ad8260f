"""`host verify`: matches an ECG against the enrolled users."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from heartlock.cli import ecg_input, options
from heartlock.cli.views.output import Output
from heartlock.errors import Exit

if TYPE_CHECKING:
    from heartlock.records.recording import Selection


@click.command("verify")
@click.argument("record", type=options.PATH, required=False)
@click.option("--user", metavar="NAME", help="Match only this user, not everyone enrolled.")
@options.target
@options.selection
@options.output
def command(
    record: Path | None,
    user: str | None,
    target: options.Target,
    selection: "Selection",
    output: Output,
) -> Exit:
    """Accept or reject the wearer in a recording.

    A wearable needs no RECORD. A match unlocks the device.
    """
    from heartlock.records import recording

    ecg = recording.read(record, selection) if record else None
    with target.open(output) as connection:
        return ecg_input.verify(connection, ecg, user, output)
