import re

import numpy as np
import pytest

from heartlock.datasets import icu_alarms, people, splits
from heartlock.model import blob
from heartlock.model.layers import Kind
from heartlock.native import model_folders
from heartlock.quantization import card
from heartlock.records.recording import Selection
from support.commands import host

pytestmark = pytest.mark.thorough


@pytest.fixture(scope="module")
def few_people(data, tmp_path_factory):
    root = tmp_path_factory.mktemp("data")
    everyone = people.training_side(data)
    for database, count in {
        "cinc2017": 120,
        "heartprint": 10,
        "ptbdb": 2,
        "ludb": 2,
        "svdb": 1,
    }.items():
        for person in [person for person in everyone if person.database == database][:count]:
            for header in person.records:
                target = root / header.relative_to(data).parent
                target.mkdir(parents=True, exist_ok=True)
                for file in (header.with_suffix(suffix) for suffix in (".hea", ".dat", ".mat")):
                    if file.exists():
                        (target / file.name).symlink_to(file.resolve())
    return root


def test_no_test_person_is_on_the_training_side(data):
    everyone = people.training_side(data)
    assert {person.database for person in everyone} == {
        "cinc2017",
        "heartprint",
        "ptbdb",
        "ludb",
        "svdb",
    }
    assert {p.name[-1] for p in everyone if p.database == "heartprint"} == set("3489")


def test_a_database_that_is_learnt_whole_sets_no_threshold(data):
    sources = people.Sources((data,), Selection(), learnt_whole=("heartprint",))
    assert {p.database for p in sources.everyone() if p.is_held_aside} == {"cinc2017", "svdb"}
    assert sum(p.database == "heartprint" for p in sources.learners()) == 80


def test_train_quantize_and_run_a_model(few_people, tmp_path, regular_file, arrhythmia_file):
    recipe = model_folders.find("lasso", "recipe.toml").read_text(encoding="utf-8")
    recipe = re.sub(r"_steps = \d+", "_steps = 60", recipe).replace("neurons = 100", "neurons = 20")
    (tmp_path / "recipe.toml").write_text(
        recipe.replace('name = "lasso"', 'name = "mine"'), "utf-8"
    )
    out = tmp_path / "mine"

    assert (
        host("train", tmp_path, "--data", few_people, "--out", out, "--json").summary["name"]
        == "mine"
    )
    assert host("quantize", out / "model.keras", "--data", few_people).status == 0

    model = blob.unpack(model_folders.load(str(out)))
    sparse = [layer.weights.shape for layer in model.layers if layer.kind is Kind.ROW_SPARSE]
    assert sparse == [(20, 16), (20, 5), (20, 5), (20, 3)]
    assert (out / "authentication_model.h").exists()
    assert re.search(r"floating-point outputs \| 0\.99", (out / "card.md").read_text("utf-8"))
    assert host("info", "--model", out, "--json").summary["models"][0]["name"] == "mine"
    assert host("enroll", regular_file, "--user", "wearer", "--model", out).status == 0
    assert host("verify", regular_file, "--start", 180, "--model", out).status == 0
    assert host("verify", arrhythmia_file, "--model", out).status == 1

    card.add_test(out, card.Test("an earlier test", 2, {"equal_error": 1.5}))
    assert host("quantize", out, "--data", few_people).status == 0
    assert "an earlier test" in (out / "card.md").read_text("utf-8")  # the model is the same


def test_train_quantize_and_run_a_vf_model(data, monkeypatch, tmp_path):
    alarms = [each for each in icu_alarms.read_all(data / "challenge2015") if each.is_for_training]
    marked = [data / "cudb" / name for name in ("cu01", "cu05", "cu07")]
    monkeypatch.setattr(splits, "beat_training_records", lambda _: [data / "mitdb" / "119"])
    monkeypatch.setattr(splits, "further_beat_training_records", lambda _: [])
    monkeypatch.setattr(splits, "tachyarrhythmia_records", lambda _: marked)
    monkeypatch.setattr(icu_alarms, "read_all", lambda _: alarms[-12:])
    recipe = model_folders.find("vf", "recipe.toml").read_text(encoding="utf-8")
    for key, value in {"steps": 400, "passes": 2}.items():
        recipe = re.sub(rf"{key} = \d+", f"{key} = {value}", recipe)
    (tmp_path / "recipe.toml").write_text(recipe, "utf-8")

    assert host("train", tmp_path, "--data", data, "--out", tmp_path).status == 0
    assert host("quantize", tmp_path, "--data", data).status == 0
    assert (tmp_path / "vf_model.h").exists()
    for record, has_vf in [("cudb/cu04", True), ("mitdb/119", False)]:
        result = host(
            "stream-ecg", data / record, "--device", "native", "--model", tmp_path, "--json"
        )
        assert (result.summary["episodes"].get("vf", 0) > 0) == has_vf


@pytest.mark.parametrize("name", ["detector", "beats", "coprocessor", "af"])
def test_train_quantize_and_run_a_monitor_model(data, monkeypatch, tmp_path, name):
    records = [data / "mitdb" / "119"]
    labelled = splits.rhythm_training_records(data)[:150]
    monkeypatch.setattr(splits, "beat_training_records", lambda _: records)
    monkeypatch.setattr(splits, "further_beat_training_records", lambda _: [])
    monkeypatch.setattr(splits, "annotated_records", lambda _: records)
    monkeypatch.setattr(splits, "rhythm_training_records", lambda _: labelled)
    recipe = model_folders.find(name, "recipe.toml").read_text(encoding="utf-8")
    for key, value in {"steps": 400, "passes": 1, "rounds": 2}.items():
        recipe = re.sub(rf"{key} = \d+", f"{key} = {value}", recipe)
    (tmp_path / "recipe.toml").write_text(recipe, "utf-8")

    assert host("train", tmp_path, "--data", data, "--out", tmp_path).status == 0
    assert host("quantize", tmp_path, "--data", data).status == 0
    summary = host("evaluate", "beats", data / "mitdb", "--model", tmp_path, "--json").summary
    assert summary["classes"]["V"]["sensitivity"] > 95
    assert re.search(
        r"floating-point outputs \| (0\.99|1\.0)", (tmp_path / "card.md").read_text("utf-8")
    )


def test_the_monitor_learns_from_no_test_record(data):
    names = {
        record.name
        for record in splits.beat_training_records(data)
        if record.parent.name == "mitdb"
    }
    assert len(names) == len(splits.DS2) == 22
    assert not names & set(splits.DS2)
    assert not {each.record.name[-1] for each in splits.rhythm_training_records(data)} & set("16")


def test_lasso_finds_the_inputs_that_matter_where_magnitude_would_not():
    from heartlock.training.sparsify import sparsify

    inputs = np.random.default_rng(0).normal(size=(2000, 6))
    inputs[:, 1] = inputs[:, 0]  # so the two biggest weights cancel
    weights = np.array([[5, -5, 1, 0, -2, 0.01]]).T
    assert sparsify(weights, inputs, 2)[:, 0] == pytest.approx([0, 0, 1, 0, -2, 0], abs=0.01)


def test_an_unsupported_layer_is_refused_by_name(tmp_path):
    from heartlock.errors import InputError
    from heartlock.training import keras_files

    keras = keras_files.keras
    inputs = keras.Input((30,))
    keras.Model(inputs, keras.layers.LayerNormalization(name="odd")(inputs)).save(
        tmp_path / "m.keras"
    )
    with pytest.raises(InputError, match="'odd' is a LayerNormalization"):
        keras_files.read(tmp_path / "m.keras")
