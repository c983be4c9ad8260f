"""Scores DS1 and `svdb` with beat models that never saw the record, in four folds.

    python tools/cross_validate_beats.py DATA [--keep DIR]

Training takes several minutes. `--rescore DIR` plays kept models through the firmware as it is
now, which is valid while the model's features are unchanged.
"""

from pathlib import Path

import click

import fold_options
from heartlock.cli import options
from heartlock.cli.commands.evaluate import beats
from heartlock.cli.views.output import Output
from heartlock.datasets import splits
from heartlock.experiments import folds
from heartlock.model import recipe as recipes


@click.command(help=__doc__)
@fold_options.declare("beats")
@options.output
def main(
    data: Path, recipe: str | None, keep: Path | None, rescore: Path | None, output: Output
) -> None:
    """Trains the folds, unless they were kept, and prints their pooled scores."""
    with fold_options.folder_of_folds(recipe, keep, rescore) as folder:
        if not rescore:
            chosen = fold_options.read_recipe(recipe, "beats", recipes.Beats)
            folds.train_beats(chosen, data, folder)
        scored = splits.beat_training_records(data)
        played = folds.play(data, folder, None, lambda record: record in scored)
    beats.print_scores(output, [run for each in played.values() for run in each], "folds")


if __name__ == "__main__":
    main()
