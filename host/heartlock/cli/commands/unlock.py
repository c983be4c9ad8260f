"""`host unlock`: unlocks the device by ECG or recovery key."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from heartlock.cli import ecg_input, options
from heartlock.cli.views.output import Output
from heartlock.errors import Exit, InputError

if TYPE_CHECKING:
    from heartlock.records.recording import Selection


@click.command("unlock")
@click.argument("record", type=options.PATH, required=False)
@click.option(
    "--key",
    metavar="[KEY]",
    is_flag=False,
    flag_value="",
    help="Use the recovery key. Leave it off, and it is asked for unseen.",
)
@options.target
@options.selection
@options.output
def command(
    record: Path | None,
    key: str | None,
    target: options.Target,
    selection: "Selection",
    output: Output,
) -> Exit:
    """Unlock by the wearer's ECG, or by the recovery key.

    A wearable needs no RECORD.
    """
    from heartlock.api import authentication
    from heartlock.devices import advice, recovery_key
    from heartlock.records import recording

    if key is None:
        ecg = recording.read(record, selection) if record else None
        with target.open(output) as connection:
            return ecg_input.verify(connection, ecg, None, output)
    if record:
        raise InputError("Give a RECORD or --key, not both.")

    secret = recovery_key.from_text(key or click.prompt("Recovery key", hide_input=True, err=True))
    with target.open(output) as connection:
        authentication.unlock(connection, secret)
        lock = connection.device.info().lock
    output.emit("summary", f"It is {advice.about_lock(lock)}", locked=lock.is_locked)
    return Exit.DONE
