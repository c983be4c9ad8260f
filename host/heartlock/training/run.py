"""Trains a recipe, and writes what `host quantize` needs into a folder."""

import json
from pathlib import Path

import keras
import numpy as np
import tensorflow as tf

from heartlock.devices.lab import Lab
from heartlock.evaluation import people
from heartlock.model import blob, folder
from heartlock.model.recipe import Recipe
from heartlock.training import beat_set, lasso


def train(recipe_file: Path, data: Path, out: Path) -> dict[str, int]:
    """Returns how many people of each database it learnt from."""
    recipe = Recipe.read(recipe_file)
    recipe_text = recipe_file.read_bytes()
    features = range(recipe.training.neurons * len(recipe.branches))
    # Asks the core now, not after the training, whether the model will fit.
    Lab(blob.pack(recipe.model((blob.Layer(blob.Kind.TANH, features, features),), features)))
    learners = [person for person in people.training_side(data) if not person.is_held_aside]
    out.mkdir(parents=True, exist_ok=True)

    keras.utils.set_random_seed(recipe.seed)
    tf.config.experimental.enable_op_determinism()
    random = np.random.default_rng(recipe.seed)
    cutter = Lab(blob.pack(recipe.model()))
    beats = beat_set.collect(learners, cutter, recipe.training.distorted_copies, random)
    model = lasso.train(recipe, beats, random)

    model.save(out / folder.KERAS_FILE)
    (out / folder.RECIPE_FILE).write_bytes(recipe_text)
    (out / folder.TRAINING_FILE).write_text(json.dumps(beats.people_by_database, indent=2) + "\n")
    return beats.people_by_database
