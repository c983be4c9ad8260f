from dataclasses import replace

import numpy as np
import pytest

from firmware.core import reference
from heartlock.errors import InputError
from heartlock.model import blob, network, quantize
from heartlock.model.network import Branch, Dense, Standardise
from heartlock.model.recipe import read as read_recipe
from heartlock.native import model_folders
from heartlock.native.core_binding import CoreModel


@pytest.mark.parametrize("bits", [8, 16])
def test_a_deep_network_in_integers_follows_the_floating_point_one(bits):
    random = np.random.default_rng(0)
    inputs = random.normal(0.5, 2, (200, 30))
    layers = (
        Standardise(inputs.mean(axis=0), inputs.std(axis=0)),
        Dense(random.normal(0, 0.3, (21, 30)), random.normal(size=21), "relu"),
        Dense(random.normal(0, 0.3, (5, 21)), random.normal(size=5), "linear"),
    )
    branches = [Branch(30, layers)]
    result = quantize.quantize(branches, inputs, 2048, bits)
    segment = blob.Segment(blob.Filter.NOISE, blob.Anchor.R, 0, 30)
    core_model = CoreModel(blob.pack(blob.Model("deep", (segment,), result.layers, result.output)))

    integers = np.rint(inputs * 2048).astype(np.int16)
    outputs = core_model.run(integers)
    assert np.array_equal(outputs, [reference.network(core_model.model, row) for row in integers])
    assert np.abs(outputs / result.output_one - network.run(branches, inputs)).max() < 0.1


def test_a_models_name_cannot_reach_its_c_header():
    data = blob.pack(replace(blob.unpack(model_folders.load("lasso")), name="*/\n#error x"))
    assert "error" not in model_folders.c_header(data)


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("gamma = 0.5", "gamma = 0.7", "gamma must be"),
        ("neurons =", "nuerons =", "nuerons"),
        ("length = 160", "length = 320", "within 250"),
        ('name = "lasso"', 'name = "../x"', "name"),
        ("seed = 1", "seed = ", "line"),
    ],
)
def test_a_bad_recipe_is_refused_by_name(tmp_path, old, new, complaint):
    path = tmp_path / "recipe.toml"
    path.write_bytes(
        model_folders.find("lasso", "recipe.toml").read_bytes().replace(old.encode(), new.encode())
    )
    with pytest.raises(InputError, match=complaint):
        read_recipe(path)
