"""Scores DS1 and `svdb` with beat models that never saw the record, in four folds.

    python tools/cross_validate_beats.py DATA [--keep DIR]

Training takes several minutes. `--rescore DIR` plays kept models through the firmware as it is
now, which is valid while the model's features are unchanged.
"""

import tempfile
from pathlib import Path

import click

from heartlock.cli import options
from heartlock.cli.commands.evaluate import beats
from heartlock.cli.views.output import Output
from heartlock.datasets import splits
from heartlock.errors import HeartlockError, InputError
from heartlock.experiments import folds
from heartlock.model import recipe as recipes
from heartlock.native import model_folders


def _read_recipe(name: str) -> recipes.Beats:
    recipe = recipes.read(model_folders.find(name, model_folders.RECIPE_FILE))
    if not isinstance(recipe, recipes.Beats):
        raise InputError(f"{name} is not a recipe of the `beats` method.")
    return recipe


@click.command(help=__doc__)
@click.argument("data", type=options.FOLDER)
@click.option("--recipe", metavar="NAME|FILE", help="By default the shipped beats.")
@click.option("--keep", type=options.PATH, metavar="DIR", help="Save the models in a new folder.")
@click.option("--rescore", type=options.FOLDER, metavar="DIR", help="Use the models kept there.")
@options.output
def main(
    data: Path, recipe: str | None, keep: Path | None, rescore: Path | None, output: Output
) -> None:
    """Trains the folds, unless they were kept, and prints their pooled scores."""
    if rescore and (keep or recipe):
        raise click.UsageError("--rescore trains nothing, so it takes no --keep or --recipe.")
    try:
        with tempfile.TemporaryDirectory() as temporary:
            folder = rescore or keep or Path(temporary)
            if not rescore:
                folds.train_beats(_read_recipe(recipe or "beats"), data, folder)
            scored = splits.beat_training_records(data)
            played = folds.play(data, folder, None, lambda record: record in scored)
    except HeartlockError as error:
        raise click.ClickException(str(error)) from error
    beats.print_scores(output, [run for each in played.values() for run in each], "folds")


if __name__ == "__main__":
    main()
