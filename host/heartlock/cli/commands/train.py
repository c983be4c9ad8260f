"""`host train`: trains a model from a recipe."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from heartlock.cli import options
from heartlock.cli.views.output import Output
from heartlock.util import output_files

if TYPE_CHECKING:
    from heartlock.datasets.people import Sources


@click.command("train")
@click.argument("recipe")
@options.sources
@click.option("--out", type=options.PATH, metavar="DIR", help="By default, build/models/NAME.")
@click.option("--seed", type=click.IntRange(0, 2**32 - 1), help="In place of the recipe's.")
@options.output
def command(
    recipe: str, sources: "Sources", out: Path | None, seed: int | None, output: Output
) -> None:
    """Train a model with Keras.

    RECIPE is the name of a shipped model, a recipe file, or a folder that has one.
    """
    from heartlock.model import recipe as recipes
    from heartlock.model.auth_recipes import Wristband
    from heartlock.native import model_folders

    recipe_file = model_folders.find(recipe, model_folders.RECIPE_FILE)
    plan, text = recipes.read_with_seed(recipe_file, seed)
    out = out or model_folders.default_for(plan.name)
    kept = out / model_folders.RECIPE_FILE
    is_own_folder = kept.exists() and kept.samefile(recipe_file)
    is_same = kept.is_file() and kept.read_bytes() == text.encode()
    output_files.check(out / model_folders.KERAS_FILE, None if is_own_folder or is_same else kept)

    if isinstance(plan, Wristband):
        from heartlock.experiments import wristband

        trained_on = wristband.prepare(plan, sources, out)
        trained, next_step = out, f"host evaluate auth DIR --model {out}"
    else:
        from heartlock.training.run import train

        trained_on = train(plan, sources, out)
        trained = out / model_folders.KERAS_FILE
        next_step = f"host quantize {trained}"
    output_files.write(kept, text, source=kept if is_own_folder else None)
    message = f"Trained {plan.name} on {', '.join(trained_on)}. Next: {next_step}"
    output.emit("summary", message, name=plan.name, model=str(trained), trained_on=trained_on)
