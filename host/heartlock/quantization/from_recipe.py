"""From a recipe's trained network to integer weights."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from heartlock.datasets import splits
from heartlock.datasets.people import Sources
from heartlock.errors import InputError
from heartlock.model import blob, network, quantize
from heartlock.model.auth_recipes import AuthRecipe, Contrastive
from heartlock.model.layers import PACKED_BITS, Kind, Layer
from heartlock.model.recipe import MonitorRecipe
from heartlock.native import monitor_models
from heartlock.native.core_binding import CoreModel, Rows
from heartlock.quantization import auth_calibration, costs
from heartlock.quantization.findings import Findings
from heartlock.records import recording
from heartlock.util.progress import tracked


def _finish_monitor(recipe: MonitorRecipe, branches: list[network.Branch], data: Path) -> Findings:
    collector = monitor_models.starter(recipe)
    records = splits.beat_training_records(data)
    if recipe.task is blob.Task.VF:
        records += splits.tachyarrhythmia_records(data)
    inputs = np.concatenate(
        [
            collector.inputs(recording.read(each).samples).rows
            for each in tracked(records, "Calibrating on training records")
        ]
    )
    packed = monitor_models.pack(recipe, branches, inputs)
    outputs = network.run(branches, inputs / blob.INPUT_ONE[recipe.segment.form])
    return Findings(packed, network.agreement(outputs, CoreModel(packed).run(inputs)))


def _finish_authentication(
    recipe: AuthRecipe, branches: list[network.Branch], sources: Sources
) -> Findings:
    is_centred = isinstance(recipe, Contrastive)  # its score is Pearson's correlation

    def in_floats(rows: Rows) -> network.Floats:
        outputs = network.run(branches, rows / blob.NORMALISED_ONE)
        return outputs - outputs.mean(axis=1, keepdims=True) if is_centred else outputs

    people = replace(sources, learnt_whole=recipe.learnt_whole).everyone()
    calibration_set = auth_calibration.CalibrationSet(people, recipe.model())
    inputs = calibration_set.calibration()
    bits = max(recipe.weight_bits, PACKED_BITS)
    result = quantize.quantize(branches, inputs / blob.NORMALISED_ONE, blob.NORMALISED_ONE, bits)
    centring = (Layer(Kind.CENTRE, result.output, result.output),) if is_centred else ()
    model = replace(recipe.model(), layers=result.layers + centring, output=result.output)
    packed, held_aside = auth_calibration.finish(model, recipe.decision, calibration_set, in_floats)
    agreement = network.agreement(in_floats(inputs), CoreModel(packed).run(inputs))
    instructions = calibration_set.instructions(packed)
    return Findings(packed, agreement, instructions, held_aside, monitor_cost=costs.of_monitor())


def finish(
    recipe: AuthRecipe | MonitorRecipe, branches: list[network.Branch], sources: Sources
) -> Findings:
    """Quantises a recipe's trained branches, calibrating them on the training data."""
    segments = recipe.segments if isinstance(recipe, AuthRecipe) else (recipe.segment,)
    if [branch.inputs for branch in branches] != [segment.length for segment in segments]:
        raise InputError("The model's inputs are not those of the recipe beside it.")
    if isinstance(recipe, AuthRecipe):
        return _finish_authentication(recipe, branches, sources)
    return _finish_monitor(recipe, branches, sources.folders[0])
