"""`host evaluate`: one subcommand for each kind of score."""

import click

from heartlock.cli.commands.evaluate import auth, beats, qrs, rhythm, waves


@click.group(
    "evaluate", commands=[qrs.command, beats.command, rhythm.command, waves.command, auth.command]
)
def command() -> None:
    """Score the firmware on a database."""
