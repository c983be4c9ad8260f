"""`host evaluate rhythm` and its tools, on synthetic records in the published forms."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
import wfdb
from click.testing import CliRunner

import cross_validate_beats
import cross_validate_vf
import silence_test
from heartlock.datasets import splits
from heartlock.model import blob
from heartlock.model import recipe as recipes
from heartlock.native import model_folders
from heartlock.samples import RATE
from support import waveforms
from support.commands import host
from support.wfdb_records import MISSING, write_alarm, write_annotated

CUDB_LENGTH, VFDB_LENGTH = 127_232, 525_000


def sinus(length):
    return waveforms.synthetic(waveforms.steady(length // 200), length, hiss=5)


def write_flutter(record, length, marks):
    """Flutter from 60 to 90 s."""
    samples = sinus(length)
    samples[60 * RATE : 90 * RATE] = 800 * np.sin(2 * np.pi * 4.7 * np.arange(30 * RATE) / RATE)
    write_annotated(record, samples, marks)


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    root = tmp_path_factory.mktemp("marked")
    write_flutter(root / "vfdb" / "a", VFDB_LENGTH, [(1, "(N"), (60, "(VFL"), (90, "(N")])
    for name in "bc":
        marks = [(1, "N"), (60, "(VF"), (60, "["), (90, "]")]
        write_flutter(root / "cudb" / name, CUDB_LENGTH, marks)
    write_flutter(root / "cudb" / "d", CUDB_LENGTH, [(1, "N"), (60, "(VT"), (200, "(VT")])
    return root


def evaluate(*arguments):
    return host("evaluate", "rhythm", *arguments, "--json")


def run_tool(tool, *arguments):
    result = CliRunner().invoke(tool.main, [*map(str, arguments), "--json"])
    assert result.exit_code == 0, result.output
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_both_databases_are_scored_together_whatever_their_folders_are_called(marked, tmp_path):
    (tmp_path / "mitdb").symlink_to(marked / "vfdb")
    result = evaluate(tmp_path / "mitdb", marked / "cudb", marked / "cudb")
    assert [each["record"] for each in result.events("left_out")] == ["d"]
    totals = {each["set"]: each for each in result.events("subtotal")}
    assert (totals["vfdb"]["stretches"], totals["cudb"]["stretches"]) == (1, 2)
    assert totals["cudb"]["false_vf_percent"] is None
    summary = result.summary
    assert (summary["records"], summary["stretches_found"]) == (3, 3)
    assert summary["time_covered_percent"] > 80
    assert 0 < summary["median_delay_seconds"] < 10
    assert {"episodes", "false_episodes", "hours", "good_percent"} <= summary.keys()


@pytest.mark.parametrize(("trained_on", "expected"), [({"cudb": 9}, True), ({"vfdb": 9}, False)])
def test_it_says_when_the_model_was_trained_on_the_database(marked, tmp_path, trained_on, expected):
    model_folders.save(tmp_path, model_folders.load("vf"))
    (tmp_path / model_folders.TRAINING_FILE).write_text(json.dumps(trained_on))
    arguments = (marked / "cudb", "--records", "b", "--model", tmp_path)
    assert evaluate(*arguments).summary["trained_on_these"] is expected
    assert ("was trained on" in host("evaluate", "rhythm", *arguments).out) == expected


def test_records_that_cannot_be_scored_are_refused(marked, tmp_path):
    write_annotated(tmp_path / "other", sinus(5000), [(1, "N")])
    for arguments, cause in [
        ((marked / "cudb", tmp_path), "Only vfdb and cudb"),
        ((marked / "cudb", "--records", "d"), "no ends"),
    ]:
        result = evaluate(*arguments)
        assert (result.status, cause in result.err) == (2, True)


@pytest.fixture
def alarms(tmp_path):
    def with_pause(start, seconds):
        beats = waveforms.steady(410)
        kept = [beat for beat in beats if not start < beat / RATE < start + seconds]
        return waveforms.synthetic(kept, 330 * RATE, hiss=5)

    beating, empty = sinus(330 * RATE), np.full(330 * RATE, MISSING)
    for name, lead_ii, verdict in [
        ("a100l", with_pause(290, 6), "True"),
        ("a101l", with_pause(290, 6), "True"),
        ("a102l", with_pause(302, 6), "False"),
        ("a104l", with_pause(290, 2.5), "False"),
        ("a105l", empty, "True"),
    ]:
        signals = {"V": beating, "II": lead_ii, "PLETH": beating}
        write_alarm(tmp_path / name, signals, "Asystole", verdict)
    return tmp_path


def test_published_alarms_are_judged_on_lead_ii_of_the_test_records(alarms):
    result = evaluate(alarms)
    kept = {each["record"]: each["kept"] for each in result.events("score")}
    assert kept == {"a101l": True, "a102l": False, "a104l": False, "a105l": False}
    summary = result.summary
    assert (summary["set"], summary["score"], summary["true_kept_percent"]) == ("test", 37.5, 50)
    assert summary["alarms"]["asystole"]["false_dismissed"] == 2


def test_the_training_alarms_are_scored_apart(alarms):
    assert evaluate(alarms, "--records", "training").summary["training_records"] == 1
    subtotals = evaluate(alarms, "--records", "all").events("subtotal")
    assert [(each["set"], each["score"]) for each in subtotals] == [
        ("training", 100),
        ("test", 37.5),
    ]


def test_a_damaged_alarm_is_an_error_and_not_a_dismissal(alarms):
    (alarms / "a102l.mat").write_bytes(b"cut off")
    result = evaluate(alarms)
    assert (result.status, "a102l" in result.err) == (2, True)


def test_the_odd_healthy_records_are_the_test_set(tmp_path):
    for name in ("16001", "16002", "16003"):
        write_annotated(tmp_path / name, sinus(5000), [(1, "N"), (2, "N")], rate=128)
    subtotals = evaluate(tmp_path).events("subtotal")
    assert {each["set"]: each["records"] for each in subtotals} == {"training": 1, "test": 2}
    result = evaluate(tmp_path, "--records", "training")
    assert [each["record"] for each in result.events("score")] == ["16002"]
    assert result.summary["episodes"]["vf"]["false"] == 0


def test_the_silence_test_repeats_for_a_seed_and_adds_the_noise(tmp_path):
    beats = waveforms.steady(100)
    write_annotated(tmp_path / "a", sinus(100 * 200), [(beat / RATE, "N") for beat in beats])
    # This noise is another heart, which leaves no silence.
    other = np.tile(sinus(400 * RATE)[:, None] / 1000, 2)
    wfdb.wrsamp("bw", RATE, ["mV"] * 2, ["1", "2"], other, fmt=["16"] * 2, write_dir=str(tmp_path))
    arguments = (tmp_path, "--records", "all", "--noise", tmp_path / "bw", "--per-record", 2)
    arguments += ("--size", 0, "--size", 1)

    lines = run_tool(silence_test, *arguments)
    assert lines == run_tool(silence_test, *arguments)
    assert lines != run_tool(silence_test, *arguments, "--seed", 1)
    totals = [each for each in lines if each["event"] == "subtotal" and not each["p_waves"]]
    assert {each["noise_size"]: each["both_percent"] for each in totals} == {0: 100, 1: 0}


def test_each_fold_is_scored_by_a_model_that_never_saw_it(marked, tmp_path, monkeypatch):
    from heartlock.training import perceptron
    from heartlock.training.ventricular import fitting

    length = recipes.read(model_folders.find("vf", model_folders.RECIPE_FILE)).segment.length
    examples = SimpleNamespace(rows=np.ones((4, length), np.int16))
    records = [path.with_suffix("") for path in sorted(marked.glob("*/*.atr"))]
    collections = [[SimpleNamespace(record=record, examples=examples) for record in records]]
    seen = []

    def fit(recipe, sources, _):
        """The second fold's model never finds VF, and the others always do."""
        seen.append("".join(sorted(source.record.name for source in sources)))
        model = perceptron.build(recipe)
        last = model.layers[-1]
        last.bias.assign(np.full(last.bias.shape, -10 if len(seen) == 2 else 10))
        return model

    monkeypatch.setattr(fitting, "collect", lambda *_: collections.pop())
    monkeypatch.setattr(fitting, "fit", fit)
    lines = run_tool(cross_validate_vf, marked, "--keep", tmp_path / "folds")

    assert seen == ["cd", "abd", "abc", "abcd"]
    scores = [each for each in lines if each["event"] == "score"]
    has_vf = {each["record"]: each["fibrillation_covered_percent"] > 0 for each in scores}
    assert has_vf == {"a": True, "b": True, "c": False}
    assert (lines[-1]["stretches"], lines[-1]["trained_on_these"]) == (3, False)
    assert run_tool(cross_validate_vf, marked, "--rescore", tmp_path / "folds") == lines

    again = CliRunner().invoke(cross_validate_vf.main, [str(marked), "--keep", str(tmp_path)])
    assert "is not empty" in again.output


def test_no_beat_model_is_scored_on_a_record_that_it_learnt_from(data, monkeypatch):
    from heartlock.training import beat_classes, perceptron

    records = [data / "svdb" / name for name in ("800", "801")]
    rows = np.ones((4, blob.FEATURE_COUNTS[blob.Task.BEATS]), np.int16)
    examples = {record: SimpleNamespace(rows=rows, name=record.name) for record in records}

    def fit(recipe, parts, _):
        """A model calls every beat V if it has learnt from 800, and otherwise S."""
        model = perceptron.build(recipe)
        has_800 = any(part.name == "800" for part in parts)
        model.layers[-1].kernel.assign(0.01 * model.layers[-1].kernel)
        model.layers[-1].bias.assign([0, 0, 10, 0, 0] if has_800 else [0, 10, 0, 0, 0])
        return model

    monkeypatch.setattr(splits, "beat_training_records", lambda _: records)
    monkeypatch.setattr(beat_classes, "collect", lambda *_: examples)
    monkeypatch.setattr(beat_classes, "fit", fit)
    scores = [each for each in run_tool(cross_validate_beats, data) if each["event"] == "score"]
    is_all_v = {each["record"]: each["confusion"]["N"]["V"] > 1500 for each in scores}
    assert is_all_v == {"800": False, "801": True}
