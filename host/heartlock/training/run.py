"""Trains a recipe, and writes what `host quantize` needs into a folder."""

import json
from pathlib import Path

import keras
import numpy as np
import tensorflow as tf

from heartlock.model import folder
from heartlock.model import recipe as recipes
from heartlock.training import beat_classes, detection, fibrillation, lasso


def _run_method(recipe: recipes.Recipe, data: Path) -> tuple[keras.Model, dict[str, int]]:
    keras.utils.set_random_seed(recipe.seed)
    tf.config.experimental.enable_op_determinism()
    random = np.random.default_rng(recipe.seed)
    match recipe:
        case recipes.Lasso():
            return lasso.train(recipe, data, random)
        case recipes.Detection():
            return detection.train(recipe, data, random)
        case recipes.Beats():
            return beat_classes.train(recipe, data, random)
        case recipes.Coprocessor():
            return beat_classes.train_coprocessor(recipe, data, random)
        case recipes.Fibrillation():
            return fibrillation.train(recipe, data, random)


def train(recipe_file: Path, data: Path, out: Path) -> dict[str, int]:
    """Returns how many people or records of each database it learnt from."""
    recipe, recipe_text = recipes.read(recipe_file), recipe_file.read_bytes()
    out.mkdir(parents=True, exist_ok=True)
    model, trained_on = _run_method(recipe, data)
    model.save(out / folder.KERAS_FILE)
    (out / folder.RECIPE_FILE).write_bytes(recipe_text)
    (out / folder.TRAINING_FILE).write_text(json.dumps(trained_on, indent=2) + "\n")
    return trained_on
