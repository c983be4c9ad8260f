"""Users' own models, in int8, give exactly what LiteRT's reference kernels give."""

import numpy as np
import pytest
from ai_edge_litert.interpreter import Interpreter, OpResolverType

from heartlock.datasets.people import Sources
from heartlock.errors import InputError
from heartlock.model import blob
from heartlock.model.auth_recipes import PAPER_BEAT
from heartlock.model.layers import Kind
from heartlock.native.core_binding import CoreModel
from heartlock.quantization import own_model
from heartlock.records.recording import Selection
from support import harness, own_models
from support.commands import host
from support.own_models import LENGTH, keras, layers

ONE = blob.NORMALISED_ONE


@pytest.fixture(scope="module")
def beats(paper_beats):
    """Real beats, and noise of every amplitude up to full scale."""
    noise = np.random.default_rng(0).integers(-32768, 32768, (60, LENGTH), np.int16)
    return np.concatenate([paper_beats, noise >> np.arange(60, dtype=np.int16)[:, None] % 6])


def litert_outputs(path, inputs):
    interpreter = Interpreter(str(path), experimental_op_resolver_type=OpResolverType.BUILTIN_REF)
    interpreter.allocate_tensors()
    (entry,), (result,) = interpreter.get_input_details(), interpreter.get_output_details()
    outputs = []
    for row in inputs:
        interpreter.set_tensor(entry["index"], row.astype(np.float32).reshape(entry["shape"]))
        interpreter.invoke()
        outputs.append(interpreter.get_tensor(result["index"]).ravel())
    return np.array(outputs, int) - result["quantization"][1]


@pytest.mark.parametrize("name", [build.__name__ for build in own_models.EVERY_KIND])
def test_every_output_equals_literts(int8_models, beats, name):
    expected = litert_outputs(int8_models[name], beats / ONE)
    assert len(np.unique(expected, axis=0)) > 100
    assert np.array_equal(CoreModel(own_models.as_blob(int8_models[name])).run(beats), expected)


def test_those_models_use_every_8_bit_layer(int8_models):
    models = [blob.unpack(own_models.as_blob(path)) for path in int8_models.values()]
    used = {layer.kind for model in models for layer in model.layers}
    assert used == {kind for kind in Kind if kind >= Kind.NARROW}


@pytest.mark.parametrize("name", [build.__name__ for build in own_models.EVERY_KIND])
def test_the_chips_kernels_give_the_same_template(int8_models, regular, name):
    data = own_models.as_blob(int8_models[name])
    assert harness.enrolled_flash("emu", data, regular) == harness.enrolled_flash(
        "native", data, regular
    )


class Doubling(layers.Layer):
    def call(self, values):
        return 2 * values


def refusal(tmp_path, synthetic_people, *steps):
    keras.Sequential([keras.Input((LENGTH, 1)), *steps]).save(tmp_path / "m.keras")
    arguments = ["--task", "authentication", "--data", synthetic_people, "--out", tmp_path / "out"]
    result = host("quantize", tmp_path / "m.keras", *arguments)
    assert result.status == 2
    assert not (tmp_path / "out").exists()
    return result.err


@pytest.mark.parametrize(
    ("steps", "complaint"),
    [
        (lambda: [layers.GRU(4, name="memory")], "'memory' is a GRU"),
        (lambda: [layers.Lambda(lambda x: 2 * x, name="twice")], "'twice' is a Lambda"),
        (lambda: [Doubling(name="twice")], "'twice' is a Doubling"),
        (lambda: [layers.Flatten(), layers.Dense(900), layers.Dense(8)], "bytes of flash"),
        (lambda: [layers.Conv1D(500, 1), layers.GlobalMaxPooling1D()], "bytes of RAM"),
        (lambda: [layers.Flatten(), layers.Dense(401)], "401 outputs"),
    ],
)
def test_what_the_chip_cannot_run_is_refused_by_name(tmp_path, synthetic_people, steps, complaint):
    assert complaint in refusal(tmp_path, synthetic_people, *steps())


@pytest.mark.parametrize("content", [b"", b"not a model", b"\x1c\0\0\0TFL3" + bytes(40)])
def test_a_file_that_is_no_litert_model_is_refused(tmp_path, content):
    (tmp_path / "m.tflite").write_bytes(content)
    with pytest.raises(InputError, match="LiteRT cannot load"):
        own_models.as_blob(tmp_path / "m.tflite")


@pytest.mark.parametrize(
    ("status", "complaint"), [(-2, "a scale or a padding"), (-4, "too big for the device")]
)
def test_the_cores_refusal_is_told_by_its_status(
    int8_models, synthetic_people, monkeypatch, status, complaint
):
    monkeypatch.setattr(CoreModel, "_call", lambda *_: status)
    monkeypatch.setattr(own_model, "CoreModel", lambda data: CoreModel(data, "damaged.tflite"))
    request = own_model.Request(int8_models["perceptron"], blob.Task.AUTHENTICATION, (PAPER_BEAT,))
    with pytest.raises(InputError, match=complaint):
        own_model.convert(request, Sources((synthetic_people,), Selection()))
