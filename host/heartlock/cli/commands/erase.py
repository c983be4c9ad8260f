"""`host erase`: destroys everything that the device has stored."""

import click

from heartlock.cli import options
from heartlock.cli.views.output import Output


def _erase(target: options.Target, output: Output, *, yes: bool) -> None:
    with target.open(output) as connection:
        options.confirm(f"This destroys all that {connection.device.name} has stored.", yes=yes)
        connection.device.erase()
        connection.set_clock_if_open()


@click.command("erase")
@options.yes
@options.target
@options.output
def command(yes: bool, target: options.Target, output: Output) -> None:
    """Destroy all users, episodes and settings.

    It works on a locked device too, and leaves it open.
    """
    from heartlock.native import flash_file

    try:
        _erase(target, output, yes=yes)
    except flash_file.CutOffError as error:
        options.confirm(f"This destroys what is left of the state in {error.folder}.", yes=yes)
        flash_file.discard(error.folder)
        _erase(target, output, yes=True)
    output.emit("summary", "Erased. The device is open until someone enrols.", erased=True)
