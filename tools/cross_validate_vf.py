"""Scores `vfdb` and `cudb` with VF models that never saw the record, in four folds.

    python tools/cross_validate_vf.py DATA [--keep DIR]

Training takes several minutes. `--rescore DIR` plays kept models through the firmware as it is
now, which is valid while the model's features are unchanged.
"""

from pathlib import Path

import click

import fold_options
from heartlock.cli import options
from heartlock.cli.commands.evaluate import tachyarrhythmia_report
from heartlock.cli.views.output import Output
from heartlock.evaluation import tachyarrhythmia
from heartlock.experiments import folds
from heartlock.model import recipe as recipes


@click.command(help=__doc__)
@fold_options.declare("vf")
@options.output
def main(
    data: Path, recipe: str | None, keep: Path | None, rescore: Path | None, output: Output
) -> None:
    """Trains the folds, unless they were kept, and prints their pooled scores."""
    with fold_options.folder_of_folds(recipe, keep, rescore) as folder:
        if not rescore:
            chosen = fold_options.read_recipe(recipe, "vf", recipes.VentricularFibrillation)
            folds.train_vf(chosen, data, folder)
        played = folds.play(data, folder, tachyarrhythmia.LEAD, tachyarrhythmia.can_be_scored)
    tachyarrhythmia_report.print_scores(output, played, is_trained_on=False)


if __name__ == "__main__":
    main()
