"""`host segments`: exports model inputs as NumPy arrays."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from heartlock.cli import model_options, options
from heartlock.cli.views.output import Output
from heartlock.util import output_files

if TYPE_CHECKING:
    from heartlock.records.recording import Selection


@click.command("segments")
@click.argument("folders", type=options.FOLDER, metavar="DIR...", nargs=-1, required=True)
@click.option("--out", type=options.FILE, default="segments.npz", metavar="FILE", show_default=True)
@model_options.task
@model_options.inputs
@options.selection
@options.output
def command(
    *,
    folders: tuple[Path, ...],
    out: Path,
    task: str | None,
    descriptions: tuple[str, ...],
    selection: "Selection",
    output: Output,
) -> None:
    """Export the beats or windows that the firmware would give a model, as NumPy arrays.

    DIR has a subfolder, or a record, for each person.
    """
    import numpy as np

    from heartlock.datasets import segments
    from heartlock.datasets.people import Sources
    from heartlock.model import blob, inputs

    job = blob.Task[(task or "authentication").upper()]
    parts = inputs.parse(descriptions, job)
    output_files.check(out)
    beats = segments.cut(
        segments.people_for(job, Sources(folders, selection)), inputs.cutter(parts, job)
    )
    values = np.divide(beats.inputs, blob.INPUT_ONE[parts[0].form], dtype=np.float32)
    described = [inputs.describe(part, job) for part in parts]
    arrays: dict[str, Any] = vars(beats) | {"inputs": values, "input": np.array(described)}
    with output_files.draft_of(out) as draft, draft.open("wb") as file:
        np.savez(file, **arrays)  # given a name, NumPy would add a suffix to it

    people = len(set(beats.person))
    what = "windows" if job is blob.Task.WINDOW else "beats"
    output.emit(
        "summary",
        f"Wrote {out}: {len(values):,} {what} of {values.shape[1]} values, from {people} people.",
        file=str(out),
        **{what: len(values)},
        people=people,
        length=values.shape[1],
        input=described,
    )
