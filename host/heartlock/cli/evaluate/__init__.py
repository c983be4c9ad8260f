import click

from heartlock.cli.evaluate import beats, qrs, rhythm


@click.group("evaluate", commands=[qrs.command, beats.command, rhythm.command])
def command() -> None:
    """Score the firmware on a database."""
