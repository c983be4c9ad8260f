"""From a user's recordings and Keras file to a model on the device."""

import re

import numpy as np
import pytest

from heartlock.model import blob
from heartlock.model.auth_recipes import PAPER_BEAT
from heartlock.native import model_folders
from heartlock.native.core_binding import CoreModel
from heartlock.records import recording
from support import own_models, waveforms
from support.commands import host
from support.own_models import keras, layers

pytestmark = pytest.mark.thorough


def test_segments_are_the_firmwares_beats(synthetic_people, tmp_path):
    summary = host("segments", synthetic_people, "--out", tmp_path / "beats.npz", "--json").summary
    with np.load(tmp_path / "beats.npz") as file:
        assert file["inputs"].shape == (summary["beats"], 160)
        assert len(set(file["person"])) == 12
        assert len(set(file["person"][file["held_aside"]])) == 4
        chosen = (file["person"] == "p5") & (file["record"] == "day2")
        inputs, times = file["inputs"][chosen], file["time"][chosen]

    samples = recording.read(synthetic_people / "p5" / "day2.csv").samples
    expected = CoreModel(blob.pack(blob.Model("cutter", (PAPER_BEAT,)))).inputs(samples)
    assert np.array_equal(inputs * blob.NORMALISED_ONE, expected.rows)
    assert np.allclose(times, np.array(waveforms.steady(26, 185))[-len(times) :] / 250, atol=0.01)


def test_an_authentication_model_goes_from_keras_to_the_emulator(synthetic_people, tmp_path):
    model = own_models.saved(own_models.perceptron, tmp_path)
    arguments = ["--task", "authentication", "--data", synthetic_people, "--out", tmp_path / "out"]
    summary = host("quantize", model, *arguments, "--json").summary
    assert summary["correlation"] > 0.99
    assert summary["bytes"] == (tmp_path / "out" / "model.bin").stat().st_size
    assert summary["instructions"] > 4 * 160 * 48 / 2
    assert set(summary["equal_error"][synthetic_people.name]) == {"float", "integer"}
    assert "Only 4 people" in summary["warning"]

    device = ["--model", tmp_path / "out", "--device", "emu"]
    assert host("enroll", synthetic_people / "p0" / "day1.csv", "--user", "p0", *device).status == 0
    assert host("verify", synthetic_people / "p0" / "day1.csv", *device).status == 0
    assert host("verify", synthetic_people / "p1" / "day1.csv", *device).status == 1


def test_a_beat_model_labels_beats_in_its_own_order_of_classes(tmp_path):
    is_wide = np.arange(60) % 4 == 3
    waves = [waveforms.VENTRICULAR if wide else waveforms.NORMAL for wide in is_wide]
    record = waveforms.write_csv(
        tmp_path / "data" / "a.csv", waveforms.synthetic(waveforms.steady(60), waves=waves)
    )
    described = ["--task", "beats", "--input", "start=-20,length=45,form=millivolts"]
    host("segments", record.parent, *described, "--out", tmp_path / "beats.npz")
    inputs = np.load(tmp_path / "beats.npz")["inputs"]

    # The first output is V, for a beat that is mostly below the baseline.
    model = keras.Sequential([keras.Input((45,)), layers.Dense(2, "softmax", use_bias=False)])
    model.set_weights([np.tile([-1.0, 1.0], (45, 1))])
    model.save(tmp_path / "mine.keras")
    tflite = own_models.as_int8(tmp_path / "mine.keras", inputs)

    for file in (tmp_path / "mine.keras", tflite):
        out = tmp_path / file.suffix[1:]
        arguments = [*described, "--classes", "V,N", "--data", record.parent, "--out", out]
        assert host("quantize", file, *arguments).status == 0
        beats = host("stream-ecg", record, "--model", out, "--device", "emu", "--json").events(
            "beat"
        )
        assert [beat["class"] for beat in beats][1:] == list(np.where(is_wide, "V", "N"))[1:]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ([], "say what it is for"),
        (["--task", "authentication", "--input", "length=100"], "takes 160 values"),
        (["--task", "authentication", "--input", "lenght=100"], "has no 'lenght'"),
        (["--task", "authentication", "--input", "filter=loud"], "filter must be one of"),
        (["--task", "authentication", "--input", "start=200"], "within 250 samples"),
        (["--task", "beats"], "Name the class of each"),
    ],
)
def test_a_wrong_description_is_named(synthetic_people, tmp_path, arguments, complaint):
    keras.Sequential([keras.Input((160,)), layers.Dense(3)]).save(tmp_path / "m.keras")
    result = host("quantize", tmp_path / "m.keras", "--data", synthetic_people, *arguments)
    assert (result.status, complaint in result.err) == (2, True)


def train(name, people, out, seed):
    recipe = model_folders.find(name, "recipe.toml").read_text(encoding="utf-8")
    out.mkdir()
    (out / "recipe.toml").write_text(re.sub(r"steps = \d+", "steps = 40", recipe), "utf-8")
    result = host("train", out, "--data", people, "--out", out, "--seed", seed, "--json")
    assert result.summary["trained_on"] == {people.name: 8}
    return keras.models.load_model(out / "model.keras").get_weights()


@pytest.mark.parametrize("name", ["default", "block-sparse", "contrastive"])
def test_a_recipe_trains_on_a_users_own_people(synthetic_people, tmp_path, name):
    train(name, synthetic_people, tmp_path / name, 1)
    summary = host("quantize", tmp_path / name, "--data", synthetic_people, "--json").summary
    assert summary["correlation"] > 0.99
    assert summary["bytes"] == len(model_folders.load(name))
    assert summary["equal_error"][synthetic_people.name]["integer"] < 25


def test_the_seed_decides_the_weights(synthetic_people, tmp_path):
    first, again, other = (
        train("default", synthetic_people, tmp_path / f"{run}", seed)[-2]
        for run, seed in enumerate([7, 7, 8])
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
