"""`host lock`: locks the device."""

import click

from heartlock.cli import options
from heartlock.cli.views.output import Output


@click.command("lock")
@options.target
@options.output
def command(target: options.Target, output: Output) -> None:
    """Lock the device now, and withdraw any grant."""
    from heartlock.devices import advice

    with target.open(output) as connection:
        connection.device.lock()
        info = connection.device.info()
    about = advice.about_lock(info.lock, by_key_alone=not info.authenticates)
    output.emit("summary", f"It is {about}", locked=info.lock.is_locked)
