"""`host quantize`: converts a trained model to the firmware's integer format."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from heartlock.cli import model_options, options
from heartlock.cli.views.output import Output
from heartlock.errors import InputError
from heartlock.evaluation.percentages import percent
from heartlock.util import output_files

if TYPE_CHECKING:
    from heartlock.datasets.people import Sources
    from heartlock.quantization.card import Origin
    from heartlock.quantization.findings import Findings


def _from_recipe(keras_file: Path, sources: "Sources") -> tuple["Origin", "Findings"]:
    from heartlock.model import recipe as recipes
    from heartlock.model.auth_recipes import Wristband
    from heartlock.native import model_folders
    from heartlock.quantization import card, from_recipe

    if (
        keras_file.name != model_folders.KERAS_FILE
        or not keras_file.with_name(model_folders.RECIPE_FILE).exists()
    ):
        raise InputError(
            f"{keras_file} did not come from `host train`, so say what it is for: "
            "--task authentication, beats or window."
        )
    recipe = recipes.read(keras_file.with_name(model_folders.RECIPE_FILE))
    if isinstance(recipe, Wristband):
        raise InputError(f"{recipe.name} runs on the host, and has nothing to quantise.")
    trained_on = model_folders.read_training(keras_file.with_name(model_folders.TRAINING_FILE))

    from heartlock.training import keras_files

    findings = from_recipe.finish(recipe, keras_files.read(keras_file), sources)
    return card.Origin(recipe.name, recipe.about, trained_on, recipe.departures), findings


def _report(output: Output, findings: "Findings", files: list[Path]) -> None:
    from heartlock.model import blob

    model, classes = findings.model, findings.classes
    lines = [f"{name}: {value}".replace("`", "") for name, value in findings.facts().items()]
    lines += [f"Warning: {findings.warning}"] if findings.warning else []
    output.emit(
        "summary",
        "\n".join([*lines, f"Quantised {model.name}. Wrote {', '.join(map(str, files))}"]),
        name=model.name,
        hash=f"{blob.hash_of(findings.data):08x}",
        bytes=len(findings.data),
        ram_bytes=model.arena_bytes,
        instructions=findings.instructions,
        correlation=findings.agreement,
        equal_error={
            database: {
                "float": percent(result.equal_error_float),
                "integer": percent(result.equal_error_integer),
            }
            for database, result in findings.held_aside.items()
        },
        classes={key: percent(share) for key, share in vars(classes).items()} if classes else None,
        warning=findings.warning,
        files=list(map(str, files)),
    )


@click.command("quantize")
@click.argument("model")
@options.sources
@click.option("--out", type=options.PATH, metavar="DIR", help="Where the model folder goes.")
@model_options.task
@model_options.inputs
@click.option(
    "--classes",
    metavar="NAME,...",
    help="What the outputs stand for; for beats, by default N,S,V,F,Q. One output is the second.",
)
@click.option(
    "--beats",
    type=click.IntRange(1, 30),
    default=4,
    show_default=True,
    help="Valid beats in an authentication model's decision.",
)
@options.output
def command(  # noqa: PLR0913
    *,
    model: str,
    sources: "Sources",
    out: Path | None,
    task: str | None,
    descriptions: tuple[str, ...],
    classes: str | None,
    beats: int,
    output: Output,
) -> None:
    """Turn a trained model into integer weights, a C header and a card.

    MODEL is a folder that `host train` wrote, which is also where the result goes. With --task it
    is a .keras or .tflite file of your own, and the result goes to build/models/NAME.
    """
    from heartlock.model import blob, inputs
    from heartlock.native import model_folders
    from heartlock.quantization import card

    file = model_folders.find(model, model_folders.KERAS_FILE)
    if task is None:
        origin, findings = _from_recipe(file, sources)
        out = out or file.parent
    else:
        job = blob.Task[task.upper()]
        parts = inputs.parse(descriptions, job)

        from heartlock.quantization import class_outputs, own_model

        names = class_outputs.parse(classes, job)
        origin, findings = own_model.convert(
            own_model.Request(file, job, parts, names, beats), sources
        )
        out = out or model_folders.default_for(origin.name)
    output_files.check(out / model_folders.CARD_FILE, out / model_folders.EVALUATION_FILE)
    _report(
        output,
        findings,
        [*model_folders.save(out, findings.data), card.write(out, origin, findings)],
    )
