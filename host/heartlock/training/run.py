"""Trains a recipe, and writes what `host quantize` needs into a folder."""

import json
from dataclasses import replace
from pathlib import Path

import keras
import numpy as np
import tensorflow as tf

from heartlock.datasets.people import Sources
from heartlock.errors import InputError
from heartlock.model import auth_recipes
from heartlock.model import recipe as recipes
from heartlock.native import model_folders
from heartlock.training import (
    atrial_fibrillation,
    beat_classes,
    block_sparse,
    contrastive,
    cycles,
    detection,
    lasso,
    ventricular,
)
from heartlock.util import output_files

# the model, and the people or records used by database
Trained = tuple[keras.Model, dict[str, int]]


def seeded(seed: int) -> np.random.Generator:
    """Seeds Keras, makes TensorFlow deterministic, and returns a seeded NumPy generator."""
    keras.utils.set_random_seed(seed)
    tf.config.experimental.enable_op_determinism()
    return np.random.default_rng(seed)


def _train_authentication(recipe: auth_recipes.AuthRecipe, sources: Sources) -> Trained:
    people = replace(sources, learnt_whole=recipe.learnt_whole).learners(recipe.also_learnt)
    random = seeded(recipe.seed)
    match recipe:
        case auth_recipes.Cycles():
            return cycles.train(recipe, people, random)
        case auth_recipes.Lasso():
            return lasso.train(recipe, people, random)
        case auth_recipes.BlockSparse():
            return block_sparse.train(recipe, people, random)
        case auth_recipes.Contrastive():
            return contrastive.train(recipe, people, random)
    raise TypeError(recipe)


def _train_monitor(recipe: recipes.MonitorRecipe, sources: Sources) -> Trained:
    if len(sources.folders) > 1:
        raise InputError(f"{recipe.name} learns from the public databases alone. Give one --data.")
    data, random = sources.folders[0], seeded(recipe.seed)
    match recipe:
        case recipes.Detection():
            return detection.train(recipe, data, random)
        case recipes.Beats():
            return beat_classes.train(recipe, data, random)
        case recipes.Coprocessor():
            return beat_classes.train_coprocessor(recipe, data, random)
        case recipes.AtrialFibrillation():
            return atrial_fibrillation.train(recipe, data, random)
        case recipes.VentricularFibrillation():
            return ventricular.train(recipe, data, random)
    raise TypeError(recipe)


def train(
    recipe: auth_recipes.AuthRecipe | recipes.MonitorRecipe, sources: Sources, out: Path
) -> dict[str, int]:
    """Saves the trained model in `out`. Returns the people or records used from each database."""
    if isinstance(recipe, auth_recipes.AuthRecipe):
        model, trained_on = _train_authentication(recipe, sources)
    else:
        model, trained_on = _train_monitor(recipe, sources)
    with output_files.draft_of(out / model_folders.KERAS_FILE) as draft:
        model.save(draft)
        draft.with_name(model_folders.TRAINING_FILE).write_text(
            json.dumps(trained_on, indent=2) + "\n"
        )
    return trained_on
