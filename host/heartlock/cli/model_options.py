"""The options that describe a user's own model."""

import click

task = click.option(
    "--task",
    type=click.Choice(["authentication", "auth", "beats", "window"]),
    metavar="authentication|beats|window",
    callback=lambda _context, _option, name: "authentication" if name == "auth" else name,
    help="Whether the model recognises people, or classifies beats or windows of the signal.",
)

inputs = click.option(
    "--input",
    "descriptions",
    metavar="KEY=VALUE,...",
    multiple=True,
    help="What the model takes from each beat. By default "
    "start=-60,length=160,filter=noise,anchor=r,form=normalised, and for a window "
    "seconds=10,rate=250,filter=noise,form=normalised.",
)
