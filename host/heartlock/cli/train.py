from pathlib import Path

import click

from heartlock.cli import options
from heartlock.cli.output import Output


@click.command("train")
@click.argument("recipe")
@options.data
@click.option("--out", type=options.PATH, metavar="DIR", help="By default, build/models/NAME.")
@options.output
def command(recipe: str, data: Path, out: Path | None, output: Output) -> None:
    """Train a model with Keras.

    RECIPE is the name of a shipped model, a recipe file, or a folder that has one.
    """
    from heartlock.model import folder
    from heartlock.model.recipe import read as read_recipe

    recipe_file = folder.find(recipe, folder.RECIPE_FILE)
    name = read_recipe(recipe_file).name
    out = out or Path("build", "models", name)

    from heartlock.training.run import train

    trained_on = train(recipe_file, data, out)
    trained = out / folder.KERAS_FILE
    text = f"Trained {name} on {', '.join(trained_on)}. Next: host quantize {trained}"
    output.emit("summary", text, name=name, model=str(trained), trained_on=trained_on)
