"""From a trained network to a model folder: integer weights, a C header and a card."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from heartlock.devices.lab import Lab
from heartlock.errors import InputError
from heartlock.evaluation import splits
from heartlock.model import blob, card, finish_authentication, folder, monitor_models, network
from heartlock.model.recipe import Lasso, MonitorRecipe, Recipe
from heartlock.progress import tracked
from heartlock.records import recording


def _finish_monitor(
    recipe: MonitorRecipe, branches: list[network.Branch], data: Path
) -> card.Findings:
    collector = monitor_models.starter(recipe)
    records = tracked(splits.beat_training_records(data), "Calibrating on training records")
    inputs = np.concatenate(
        [collector.inputs(recording.read(each).samples).rows for each in records]
    )
    packed = monitor_models.pack(recipe, branches, inputs)
    floats = inputs / blob.INPUT_ONE[recipe.segment.form]
    return card.Findings(packed, network.agreement(branches, floats, Lab(packed).run(inputs)), {})


def finish(
    recipe: Recipe,
    branches: list[network.Branch],
    trained_on: Mapping[str, int],
    data: Path,
    out: Path,
) -> tuple[bytes, list[Path]]:
    """Returns the blob, and the files written."""
    segments = recipe.model().inputs if isinstance(recipe, Lasso) else (recipe.segment,)
    if [branch.inputs for branch in branches] != [segment.length for segment in segments]:
        raise InputError("The model's inputs are not those of the recipe beside it.")
    if isinstance(recipe, Lasso):
        findings = finish_authentication.finish(recipe, branches, data)
    else:
        findings = _finish_monitor(recipe, branches, data)

    files = folder.save(out, findings.data)
    card_file = out / folder.CARD_FILE
    card_file.write_text(card.render(recipe, trained_on, findings), encoding="utf-8", newline="\n")
    return findings.data, [*files, card_file]
