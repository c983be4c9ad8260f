from pathlib import Path

import click

from heartlock.cli import options
from heartlock.cli.output import Output


@click.command("quantize")
@click.argument("model")
@options.data
@click.option("--out", type=options.PATH, metavar="DIR", help="By default, the model's folder.")
@options.output
def command(model: str, data: Path, out: Path | None, output: Output) -> None:
    """Turn a trained model into integer weights and a C header.

    MODEL is a folder that `host train` wrote, or the Keras file in it.
    """
    from heartlock.model import blob, finish, folder
    from heartlock.model.recipe import read as read_recipe

    keras_file = folder.find(model, folder.KERAS_FILE)
    recipe = read_recipe(keras_file.with_name(folder.RECIPE_FILE))
    trained_on = folder.read_training(keras_file.with_name(folder.TRAINING_FILE))

    from heartlock.training import keras_files

    branches = keras_files.read(keras_file)
    packed, written = finish.finish(recipe, branches, trained_on, data, out or keras_file.parent)
    files = [str(file) for file in written]
    output.emit(
        "summary",
        f"Quantised {recipe.name} to {len(packed):,} bytes. Wrote {', '.join(files)}",
        name=recipe.name,
        hash=f"{blob.hash_of(packed):08x}",
        bytes=len(packed),
        files=files,
    )
