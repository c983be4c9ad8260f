"""`host evaluate waves`: scores wave delineation."""

from pathlib import Path

import click

from heartlock.cli import options
from heartlock.cli.commands.evaluate.common import cell, row
from heartlock.cli.views.output import Output
from heartlock.errors import InputError
from heartlock.evaluation.percentages import percent

_LAST_DIGITS = {"odd": tuple("13579"), "even": tuple("02468"), "all": ("",)}


@click.command("waves")
@click.argument("folder", type=options.FOLDER, metavar="DIR")
@click.option("--channel", default="i", show_default=True, help="A lead, which names its marks.")
@click.option(
    "--records",
    type=click.Choice(list(_LAST_DIGITS)),
    default="odd",
    show_default=True,
    help="By their numbers. The rules were set on LUDB's even ones.",
)
@options.output
def command(folder: Path, channel: str, records: str, output: Output) -> None:
    """Score the boundaries of the P, QRS and T waves.

    DIR holds WFDB records that are marked as LUDB's are.
    """
    from heartlock.evaluation import delineation

    marked = delineation.marked_records(folder, channel)
    chosen = [record for record in marked if record.name.endswith(_LAST_DIGITS[records])]
    if not chosen:
        raise InputError(f"{folder} has no {records} records. Try --records all.")
    lines = [row("Point", "Marked", "Found %", "Mean ms", "SD ms")]
    points = {}
    for point, score in delineation.score(chosen, channel).items():
        share = score.found / score.marked if score.marked else None
        errors = ("-" if value is None else value for value in (score.mean_ms, score.deviation_ms))
        lines.append(row(point.replace("_", " "), score.marked, cell(share), *errors))
        points[point] = vars(score) | {"sensitivity": percent(share)}
    output.emit("summary", "\n".join(lines), records=len(chosen), points=points)
