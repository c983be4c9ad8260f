"""`host evaluate auth`, on synthetic people."""

import csv
import shutil
from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from heartlock.link.messages import COSINE_ONE, Outcome
from heartlock.model import blob
from heartlock.native import builds, model_folders
from heartlock.records import recording
from support import harness, waveforms
from support.commands import host


def evaluate(folder, *arguments):
    return host("evaluate", "auth", folder, *arguments, "--json").summary


def trials(folder, tmp_path, *arguments):
    summary = evaluate(folder, "--scores", tmp_path / "scores.csv", *arguments)
    with (tmp_path / "scores.csv").open(encoding="utf-8", newline="") as file:
        return summary, list(csv.DictReader(file))


@pytest.fixture
def copied(synthetic_people, tmp_path):
    return shutil.copytree(synthetic_people, tmp_path / "people")


def test_every_other_record_probes_everyone_three_times(synthetic_people, tmp_path):
    summary, rows = trials(synthetic_people, tmp_path, "--plot", tmp_path / "det.png")
    assert list(rows[0]) == ["enrolled", "person", "record", "score", "accepted"]
    assert len(rows) == 12 * 2 * 3 * 12
    assert {row["record"] for row in rows} == {"day2", "day3"}
    assert (tmp_path / "det.png").read_bytes().startswith(b"\x89PNG")

    is_own = np.array([row["enrolled"] == row["person"] for row in rows])
    scores, accepted = (
        np.array([float(row[key]) for row in rows]) for key in ("score", "accepted")
    )
    errors = [max(np.mean(scores[is_own] < t), np.mean(scores[~is_own] >= t)) for t in scores]
    assert summary["equal_error"] == pytest.approx(100 * min(errors), abs=0.01)
    assert summary["equal_error"] < 10
    assert summary["false_accepts"] == pytest.approx(100 * accepted[~is_own].mean(), abs=0.01)
    assert summary["false_rejects"] == pytest.approx(100 - 100 * accepted[is_own].mean(), abs=0.01)


@pytest.mark.parametrize("model", ["default", "lasso"])
def test_the_table_says_what_the_device_says(synthetic_people, tmp_path, model):
    _, rows = trials(synthetic_people, tmp_path, "--model", model, "--probe", "day3")
    # Reversed, so that each pair keeps its first group of beats.
    table = {(row["enrolled"], row["person"]): row for row in reversed(rows)}
    device = harness.device(models=(builds.models_folder() / model / "model.bin").read_bytes())
    outcomes = set()
    for enrolled in ("p0", "p1", "p2"):
        device.enrol(enrolled, recording.read(synthetic_people / enrolled / "day1.csv").samples)
        for person in synthetic_people.iterdir():
            verdict = device.verify(recording.read(person / "day3.csv").samples, enrolled)
            device.unlock(harness.KEY)
            row = table[enrolled, person.name]
            outcomes.add(verdict.outcome)
            assert int(row["accepted"]) == (verdict.outcome == Outcome.ACCEPTED)
            if verdict.beats == 4:
                assert float(row["score"]) == pytest.approx(verdict.score / COSINE_ONE, abs=1e-5)
    assert outcomes == {Outcome.ACCEPTED, Outcome.REJECTED}


def test_no_verdict_is_an_empty_score_and_a_reject(copied, tmp_path):
    for record in ("p0/day1.csv", "p1/day2.csv"):
        waveforms.write_csv(copied / record, np.zeros(5000))
    summary, rows = trials(copied, tmp_path)
    for row in rows:
        has_none = row["enrolled"] == "p0" or (row["person"], row["record"]) == ("p1", "day2")
        assert (row["score"] == "") == has_none
        assert not has_none or row["accepted"] == "0"
    assert summary["no_verdict_enrolments"] == pytest.approx(100 / 12, abs=0.01)
    assert summary["no_verdict_probes"] == pytest.approx(100 / 24, abs=0.01)
    assert summary["false_rejects"] >= 100 * 3 / 24


def test_globs_choose_the_records_and_none_is_on_both_sides(synthetic_people, tmp_path):
    _, rows = trials(synthetic_people, tmp_path, "--enroll", "day[23]", "--probe", "day*")
    assert {row["record"] for row in rows} == {"day1"}


def test_a_persons_records_may_lie_at_any_depth_and_an_index_is_no_record(copied, tmp_path):
    (copied / "index.csv").write_text("person,age\n", encoding="utf-8")
    (copied / "p0" / "later").mkdir()
    (copied / "p0" / "day3.csv").rename(copied / "p0" / "later" / "day3.csv")
    summary, rows = trials(copied, tmp_path)
    assert summary["people"] == 12
    assert {row["record"] for row in rows if row["person"] == "p0"} == {"day2", "later/day3"}


def test_names_stay_text(copied, tmp_path):
    (copied / "p0").rename(copied / '=HYPERLINK("x"), $a$')
    _, rows = trials(copied, tmp_path, "--plot", tmp_path / "det.svg")
    assert '\'=HYPERLINK("x"), $a$' in {row["person"] for row in rows}


@pytest.mark.parametrize("name", ["lasso", "block-sparse", "contrastive"])
def test_a_papers_protocol_is_printed_beside_ours(synthetic_people, name):
    summary = evaluate(synthetic_people, "--model", name, "--protocol", name)
    assert summary["other_records"]["equal_error"] < 25
    assert summary["equal_error"] < 25
    assert (
        summary["other_records"]["equal_error"]
        == evaluate(synthetic_people, "--model", name)["equal_error"]
    )


@pytest.mark.parametrize("name", ["wristband-time", "wristband-dwt", "wristband-cnn"])
def test_a_wristband_classifier_meets_intruders_it_has_not_seen(synthetic_people, tmp_path, name):
    for number in range(100, 112):
        samples = waveforms.synthetic(
            waveforms.steady(16), waves=waveforms.synthetic_person(number), hiss=10
        )
        waveforms.write_csv(tmp_path / "others" / f"{number}.csv", samples)
    recipe = (builds.models_folder() / name / "recipe.toml").read_text(encoding="utf-8")
    shorter = recipe.replace("steps = 200", "steps = 25").replace("trees = 100", "trees = 20")
    (tmp_path / "recipe.toml").write_text(shorter, encoding="utf-8")

    ours = evaluate(synthetic_people, "--model", tmp_path, "--data", tmp_path / "others")
    theirs = evaluate(synthetic_people, "--model", tmp_path, "--protocol", "wristband")
    assert ours["equal_error"] < 35
    assert theirs["false_accepts"] + theirs["false_rejects"] < 90


def test_a_card_keeps_one_result_for_each_test(synthetic_people, tmp_path):
    model = shutil.copytree(builds.models_folder() / "lasso", tmp_path / "mine")
    for _ in range(2):
        summary = evaluate(synthetic_people, "--model", model, "--card")
    card = (model / "card.md").read_text(encoding="utf-8")
    (row,) = [line for line in card.splitlines() if synthetic_people.name in line]
    assert f"| 12 | {summary['equal_error']:g} (" in row


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--probe", "night*"], "Nobody has both"),
        (["--enroll", "night*"], "Nobody has both"),
        (["--people", "p3"], "at least two"),
        (["--model", "beats"], "not a model for authentication"),
        (["--protocol", "wristband"], "goes with the models"),
        (["--protocol", "continuous"], "two minutes"),
        (["--plot", "det.txt"], "must end in"),
        (["--card"], "--card needs --model"),
    ],
)
def test_bad_input_is_named(synthetic_people, arguments, complaint):
    result = host("evaluate", "auth", synthetic_people, *arguments)
    assert (result.status, complaint in result.err) == (2, True)


def test_a_papers_test_gives_failures_to_acquire_apart(copied):
    waveforms.write_csv(copied / "p0" / "day1.csv", np.zeros(5000))
    short = waveforms.synthetic(waveforms.steady(16), waves=waveforms.synthetic_person(1), hiss=10)
    waveforms.write_csv(copied / "p1" / "day1.csv", short)
    summary = evaluate(copied, "--model", "lasso", "--protocol", "lasso")
    assert summary["no_verdict_enrolments"] == pytest.approx(100 / 12, abs=0.01)
    assert summary["no_verdict_probes"] == pytest.approx(200 / 12, abs=0.01)
    assert summary["equal_error_overlapping"] <= summary["equal_error"] < 100 / 12
    assert summary["other_records"]["false_rejects"] >= round(100 / 12, 2)


def test_a_papers_probes_are_not_among_the_beats_that_enrol(copied, tmp_path):
    waves = [waveforms.synthetic_person(0)] * 14 + [waveforms.synthetic_person(50)] * 12
    changing = waveforms.synthetic(waveforms.steady(26), waves=waves, hiss=10)
    waveforms.write_csv(copied / "p0" / "day1.csv", changing)
    model = blob.unpack(model_folders.load("lasso"))
    ungated = replace(model, decision=replace(model.decision, gate=blob.Gate.NONE))
    (tmp_path / "model.bin").write_bytes(blob.pack(ungated))
    _, rows = trials(copied, tmp_path, "--model", tmp_path, "--protocol", "lasso")
    own = [row["accepted"] for row in rows if row["person"] == row["enrolled"] == "p0"]
    assert own == ["0"] * 3


def test_the_contrastive_papers_figures_follow_from_its_scores(synthetic_people, tmp_path):
    arguments = ("--model", "contrastive", "--protocol", "contrastive")
    summary, rows = trials(synthetic_people, tmp_path, *arguments)
    is_own = np.array([row["enrolled"] == row["person"] for row in rows])
    scores = np.array([float(row["score"]) for row in rows])
    assert scores.min() >= 0
    assert [row["accepted"] == "1" for row in rows] == list(scores >= 0.7)
    assert summary["auc"] == pytest.approx(roc_auc_score(is_own, scores), abs=1e-3)
    assert summary["recall"] == pytest.approx(100 * np.mean(scores[is_own] >= 0.7), abs=1)


def test_every_visit_that_is_named_enrols_as_on_the_device(synthetic_people, tmp_path):
    _, rows = trials(synthetic_people, tmp_path, "--enroll", "day[12]")
    days = [recording.read(synthetic_people / "p3" / f"day{day}.csv").samples for day in (1, 2, 3)]
    device = harness.device()
    device.enrol("p3", days[0])
    device.unlock(harness.KEY)
    device.enrol("p3", days[1], add=True)
    verdict = device.verify(days[2])
    first = next(row for row in rows if row["enrolled"] == row["person"] == "p3")
    assert (verdict.beats, float(first["score"])) == (4, round(verdict.score / COSINE_ONE, 5))
