"""The options that the cross-validation tools share, and the folder of folds that they choose."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import click

from heartlock.cli import options
from heartlock.errors import HeartlockError, InputError
from heartlock.model import recipe as recipes
from heartlock.native import model_folders

Recipe = TypeVar("Recipe", bound=recipes.MonitorRecipe)


def declare(method: str) -> Callable[[options.Callback], options.Callback]:
    """Adds DATA, --recipe, --keep and --rescore to a command."""
    parameters = [
        click.argument("data", type=options.FOLDER),
        click.option("--recipe", metavar="NAME|FILE", help=f"By default the shipped {method}."),
        click.option(
            "--keep", type=options.PATH, metavar="DIR", help="Save the models in a new folder."
        ),
        click.option(
            "--rescore", type=options.FOLDER, metavar="DIR", help="Use the models kept there."
        ),
    ]

    def decorate(callback: options.Callback) -> options.Callback:
        for parameter in reversed(parameters):
            callback = parameter(callback)
        return callback

    return decorate


def read_recipe(name: str | None, method: str, kind: type[Recipe]) -> Recipe:
    """Reads the named recipe, or else the method's shipped one. Refuses one of another kind."""
    recipe = recipes.read(model_folders.find(name or method, model_folders.RECIPE_FILE))
    if not isinstance(recipe, kind):
        raise InputError(f"{name} is not a recipe of the `{method}` method.")
    return recipe


@contextmanager
def folder_of_folds(recipe: str | None, keep: Path | None, rescore: Path | None) -> Iterator[Path]:
    """Yields the folder that the options name, or a temporary one. Errors become click's."""
    if rescore and (keep or recipe):
        raise click.UsageError("--rescore trains nothing, so it takes no --keep or --recipe.")
    try:
        with tempfile.TemporaryDirectory() as temporary:
            yield rescore or keep or Path(temporary)
    except HeartlockError as error:
        raise click.ClickException(str(error)) from error
