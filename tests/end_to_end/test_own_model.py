"""From a user's recordings and Keras file to a model on the device."""

import re

import numpy as np
import pytest

from firmware.wearable import scenario
from heartlock.link import messages
from heartlock.model import blob
from heartlock.model.auth_recipes import PAPER_BEAT
from heartlock.native import model_folders
from heartlock.native.core_binding import CoreModel
from heartlock.records import recording
from heartlock.samples import GAP
from support import harness, own_models, waveforms
from support.commands import host
from support.image_variants import built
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
        (["--task", "window"], "Name the model's outputs"),
        (["--task", "window", "--input", "seconds=11"], "1 to 10 s"),
        (["--task", "window", "--input", "rate=0"], "positive numbers"),
        (["--task", "window", "--input", "rate=500"], "4,096 values"),
        (["--task", "window", "--classes", "a,a,b"], "each once"),
        (["--task", "window", "--classes", "atrial fibrillation,b"], "up to 15 bytes"),
    ],
)
def test_a_wrong_description_is_named(synthetic_people, tmp_path, arguments, complaint):
    keras.Sequential([keras.Input((160,)), layers.Dense(3)]).save(tmp_path / "m.keras")
    result = host("quantize", tmp_path / "m.keras", "--data", synthetic_people, *arguments)
    assert (result.status, complaint in result.err) == (2, True)


def train(name, people, out, seed, change=("", "")):
    recipe = model_folders.find(name, "recipe.toml").read_text("utf-8").replace(*change)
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


def quantize(file, people, *arguments):
    out = file.with_name("out")
    return host("quantize", file, "--data", people, "--out", out, "--json", *arguments), out


@pytest.mark.parametrize("weights", ["float16", "int8"])
def test_a_tflite_file_with_compressed_weights(synthetic_people, tmp_path, weights):
    model = keras.models.load_model(own_models.saved(own_models.dilated, tmp_path))
    converter = own_models.tf.lite.TFLiteConverter.from_keras_model(model)
    converter.optimizations = [own_models.tf.lite.Optimize.DEFAULT]
    converter.target_spec.supported_types = [own_models.tf.float16] * (weights == "float16")
    (tmp_path / "m.tflite").write_bytes(converter.convert())
    result, _ = quantize(tmp_path / "m.tflite", synthetic_people, "--task", "authentication")
    assert result.summary["correlation"] > 0.98


@pytest.mark.parametrize(("activation", "classes"), [("sigmoid", "N,V"), (None, "v")])
def test_a_single_output_is_the_second_class(tmp_path, activation, classes):
    is_wide = np.arange(40) % 4 == 3
    waves = [waveforms.VENTRICULAR if wide else waveforms.NORMAL for wide in is_wide]
    record = waveforms.write_csv(
        tmp_path / "data" / "a.csv", waveforms.synthetic(waveforms.steady(40), waves=waves)
    )
    model = keras.Sequential([keras.Input((45,)), layers.Dense(1, activation, use_bias=False)])
    model.set_weights([np.full((45, 1), -1.0)])
    model.save(tmp_path / "m.keras")
    described = ["--task", "beats", "--input", "start=-20,length=45,form=millivolts"]
    result, out = quantize(tmp_path / "m.keras", record.parent, *described, "--classes", classes)
    assert result.summary["classes"]["unchanged"] == 100
    beats = host("stream-ecg", record, "--model", out, "--device", "native", "--json").events(
        "beat"
    )
    assert [beat["class"] for beat in beats][1:] == list(np.where(is_wide, "V", "N"))[1:]


def test_onnx_is_refused_with_a_route(synthetic_people, tmp_path):
    (tmp_path / "m.onnx").write_bytes(b"\x08\x08")
    result, _ = quantize(tmp_path / "m.onnx", synthetic_people, "--task", "beats")
    assert (result.status, "onnx2tf" in result.err) == (2, True)


def test_a_window_model_goes_from_keras_to_both_builds(tmp_path):
    samples = np.concatenate(
        [waveforms.with_flutter(), waveforms.synthetic([100, 300], 500, hiss=5)]
    )
    samples[waveforms.seconds(50.3) : waveforms.seconds(51)] = GAP
    record = waveforms.write_csv(
        tmp_path / "data" / "a.csv", np.where(samples == GAP, np.nan, samples)
    )
    described = ["--task", "window", "--input", "seconds=5,rate=100,form=millivolts"]
    host("segments", record.parent, *described, "--out", tmp_path / "windows.npz")
    windows = np.load(tmp_path / "windows.npz")
    assert windows["inputs"].shape == (12, 500)

    # The second output grows with the mean change over 0.1 s, which flutter has most of.
    model = keras.Sequential(
        [
            keras.Input((500, 1)),
            layers.Conv1D(1, 2, dilation_rate=10, activation="relu", use_bias=False),
            layers.GlobalAveragePooling1D(),
            layers.Dense(2, "softmax"),
        ]
    )
    model.set_weights([np.array([[[1.0]], [[-1.0]]]), np.array([[0, 20.0]]), np.array([4.0, 0])])
    model.save(tmp_path / "m.keras")
    names = ("--classes", "sinus, flutter")
    result, out = quantize(tmp_path / "m.keras", record.parent, *described, *names)
    assert result.summary["warning"] is None

    def stream(device):
        arguments = ("--model", out, "--device", device, "--json")
        return host("stream-ecg", record, *arguments).events("window")

    found = stream("native")
    assert found == stream("emu")
    assert [each["class"] for each in found] == ["sinus"] * 4 + ["flutter"] * 4 + ["sinus"] * 4
    assert [each["start"] for each in found] == pytest.approx(windows["time"])
    assert found[-2]["start"] == pytest.approx(51, abs=0.17)
    expected = model.predict(windows["inputs"][..., None], verbose=0).max(axis=1)
    assert [each["score"] for each in found] == pytest.approx(expected, abs=0.02)

    worn = harness.worn(image=built("window", "nrf52840_dk_wearable", custom_window_model=out))
    live = worn.wearable.live(samples[waveforms.seconds(20) :][:3500], lambda: False)
    assert "flutter" in {each.name for each in harness.only(messages.Window, list(live))}
    scenario.check_stack(worn.board)


def test_a_costly_model_gets_a_warning(synthetic_people, tmp_path):
    steps = [layers.Conv1D(16, 16, strides=2), layers.Conv1D(16, 8), layers.GlobalMaxPooling1D()]
    keras.Sequential([keras.Input((500, 1)), *steps, layers.Dense(1)]).save(tmp_path / "m.keras")
    described = ["--task", "window", "--input", "length=500", "--classes", "af"]
    result, _ = quantize(tmp_path / "m.keras", synthetic_people, *described)
    assert "times the monitor's own" in result.summary["warning"]


def test_a_record_of_exactly_one_window_gives_one(tmp_path):
    samples = waveforms.synthetic(waveforms.steady(12), 2500, hiss=5)
    waveforms.write_csv(tmp_path / "data" / "a.csv", samples)
    described = ["--task", "window", "--input", "filter=low_pass,form=millivolts"]
    host("segments", tmp_path / "data", *described, "--out", tmp_path / "w.npz")
    (window,) = np.load(tmp_path / "w.npz")["inputs"]
    assert np.corrcoef(window, samples)[0, 1] > 0.99


def test_one_bit_weights(synthetic_people, tmp_path):
    train(
        "block-sparse", synthetic_people, tmp_path / "m", 1, ("weight_bits = 2", "weight_bits = 1")
    )
    assert host("quantize", tmp_path / "m", "--data", synthetic_people).status == 0
    weighted = [
        each
        for each in blob.unpack(model_folders.load(str(tmp_path / "m"))).layers
        if each.kind.is_weighted
    ]
    assert [np.unique(each.weights).tolist() for each in weighted] == [[-3, 3]] * 2
