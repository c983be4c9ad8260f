"""`host config`: shows or changes the stored settings."""

import click

from heartlock.cli import options, setting_options
from heartlock.cli.views.output import Output


@click.command("config")
@setting_options.as_options(setting_options.STORED)
@options.target
@options.output
def command(changes: dict[str, int], target: options.Target, output: Output) -> None:
    """Show the stored settings or, when unlocked, change them."""
    with target.open(output) as connection:
        device = connection.device
        if changes:
            device.configure(setting_options.changed(device.info().settings, changes))
        settings = device.info().settings

    values = {each: getattr(settings, each.field) / each.scale for each in setting_options.STORED}
    output.emit(
        "summary",
        "\n".join(f"{each.flag} {value:g}" for each, value in values.items()),
        **{each.key: value if each.scale > 1 else round(value) for each, value in values.items()},
    )
