"""Scores whole databases, and compares the results with tests/expected_results.toml."""

import json
from collections import defaultdict

import numpy as np
import pytest
from click.testing import CliRunner

import silence_test
from heartlock.datasets import aami, annotations, splits
from heartlock.datasets.people import is_for_testing, people_in
from heartlock.evaluation import ec57, paper_protocols
from heartlock.link.messages import Beat, Episode, EpisodeKind, ShapeAnomaly
from heartlock.native import model_folders
from heartlock.native.core_binding import CoreModel
from heartlock.records import recording
from heartlock.samples import RATE
from support import harness
from support.commands import host
from support.expected import assert_as_published

pytestmark = pytest.mark.accuracy


def evaluate(*arguments):
    result = host("evaluate", *arguments, "--json")
    assert result.status == 0
    return result


def test_record_100_on_the_emulator_from_first_beat_to_last(data):
    record = data / "mitdb" / "100"
    beats = host("stream-ecg", record, "--device", "emu", "--json").events("beat")
    found = aami.Beats([beat["time"] for beat in beats], [beat["class"] for beat in beats])
    truth = annotations.read(record)
    assert ec57.compare(truth.beats, found, truth.rate, start=0).detection() == ec57.Score(
        2273, 0, 0
    )
    assert np.median(np.abs(np.subtract(found.times, truth.beats.times))) < 0.004


def test_detection_on_all_48(data):
    summary = evaluate("qrs", data / "mitdb").summary
    assert (summary["records"], summary["true"] + summary["missed"]) == (48, 91_285)
    assert_as_published("detection.all_48", summary)


def test_detection_in_noise_beside_the_peers(data):
    summary = evaluate("qrs", data / "nstdb", "--records", "118e06", "--peers").summary
    assert_as_published("detection.118e06", summary)
    assert_as_published("detection.118e06_noisy_time", summary)
    assert summary["peers"].keys() == {"sleepecg", "xqrs"}
    # An independent implementation of bxb's rules gave these figures, so they check our scoring.
    assert_as_published("detection.118e06_xqrs", summary["peers"]["xqrs"])


def test_beat_classes_on_ds2(data):
    result = evaluate("beats", data / "mitdb")
    assert (result.summary["set"], result.summary["records"]) == ("ds2", 22)
    assert_as_published("beats.V", result.summary["classes"]["V"])
    assert_as_published("beats.S", result.summary["classes"]["S"])
    assert result.events("subtotal")[0]["without"] == "232"


def test_the_coprocessor_under_both_protocols(data):
    between = evaluate("beats", data / "mitdb", "--model", "coprocessor")
    mixed = evaluate(
        "beats", data / "mitdb", "--model", "coprocessor-mix", "--protocol", "class-oriented"
    ).summary
    assert_as_published("beats.coprocessor", between.summary)
    assert_as_published("beats.coprocessor_auc", between.events("auc")[0]["classes"])
    assert_as_published("beats.coprocessor_mix", mixed)


def test_af_by_record(data):
    summary = evaluate("rhythm", data / "cinc2017").summary
    assert_as_published("af.f1", summary)
    assert_as_published("af.normal_records", summary)
    assert_as_published("false_vf.cinc2017", summary["episodes"]["vf"])
    noisy = {label: row["noisy_percent"] for label, row in summary["confusion"].items()}
    assert_as_published("af.noisy_time", {"normal": noisy["N"], "too_noisy": noisy["~"]})


def test_false_episodes_and_the_rhythm_alarm(data):
    result = evaluate("rhythm", data / "mitdb")
    (ds2,) = (each for each in result.events("subtotal") if each["set"] == "DS2")
    assert_as_published("episodes.false", ds2)
    assert_as_published("false_vf.ds2", ds2["episodes"]["vf"])
    found = {kind: score["found"] for kind, score in ds2["episodes"].items()}
    assert_as_published("episodes.found", found)
    assert_as_published("af.by_time", ds2["af_time"])

    (at_6,) = (each for each in result.events("rhythm_alarm") if each["threshold_bpm"] == 6)
    assert at_6["records"] == 42
    assert_as_published("alarms.rhythm_at_6_bpm", at_6)


def test_paced_hearts_give_few_false_episodes(data):
    summary = evaluate("rhythm", data / "mitdb", "--records", "104,217").summary
    assert_as_published("episodes.paced", summary)


def test_healthy_hearts_get_few_ectopic_labels(data):
    summary = evaluate("rhythm", data / "nsrdb", "--records", "test").summary
    assert_as_published("beats.healthy", summary)


def test_tachyarrhythmias_that_the_model_was_trained_on(data):
    summary = evaluate("rhythm", data / "vfdb", data / "cudb").summary
    assert (summary["records"], summary["stretches"]) == (38, 59)
    assert_as_published("dangerous.trained_on", summary)
    assert_as_published("dangerous.trained_on_false_vf", summary)


def test_bedside_alarms(data):
    summary = evaluate("rhythm", data / "challenge2015").summary
    assert (summary["set"], summary["records"]) == ("test", 250)
    assert_as_published("dangerous.challenge2015", summary)


@pytest.mark.parametrize(("database", "records"), [("nsrdb", "test"), ("nstdb", "118e06")])
def test_false_vf_in_health_and_in_noise(data, database, records):
    summary = evaluate("rhythm", data / database, "--records", records).summary
    assert_as_published(f"false_vf.{database}", summary["episodes"]["vf"])


def test_silences_under_baseline_wander(data):
    arguments = [data / "mitdb", "--records", "ds2", "--noise", data / "nstdb" / "bw", "--size", 1]
    result = CliRunner().invoke(silence_test.main, [*map(str, arguments), "--json"])
    assert result.exit_code == 0, result.output
    assert_as_published("dangerous.silences", json.loads(result.stdout.splitlines()[-1]))


def test_three_hours_of_noise_alone_give_at_most_one_pause(data):
    kinds = [
        episode.kind
        for name in splits.NOISE
        for channel in "01"
        for noise in [recording.read(data / "nstdb" / name, recording.Selection(channel=channel))]
        for episode in harness.only(Episode, harness.monitor(noise.samples))
    ]
    assert kinds in ([], [EpisodeKind.PAUSE])


def test_the_shape_alarm_on_normal_and_ventricular_windows(data):
    windows = {"normal": 0, "ventricular": 0, "other": 0}
    flagged = dict(windows)
    for header in sorted((data / "mitdb").glob("*.hea")):
        truth = annotations.read(header.with_suffix(""))
        times, classes = np.array(truth.beats.times) * RATE, np.array(truth.beats.classes)
        events = harness.monitor(recording.read(header).samples)
        beats = [beat.time for beat in harness.only(Beat, events)]
        spans = [(windows, *span) for span in zip(beats[::30], beats[29::30], strict=False)]
        spans += [(flagged, each.start, each.end) for each in harness.only(ShapeAnomaly, events)]
        for counts, start, end in spans:
            inside = set(classes[(times > start - 40) & (times < end + 40)])
            kind = "normal" if inside == {"N"} else "ventricular" if "V" in inside else "other"
            if not any(start / RATE < last and first < end / RATE for first, last in truth.flutter):
                counts[kind] += 1
    for kind in ("normal", "ventricular"):
        measured = {"flagged_percent": 100 * flagged[kind] / windows[kind]}
        assert_as_published(f"alarms.shape_{kind}_windows", measured)


@pytest.mark.parametrize(
    ("database", "probes", "table"),
    [
        ("ecgiddb", "*", "ecgiddb"),
        ("heartprint", "s2_*", "heartprint_s2"),
        ("heartprint", "s3*", "heartprint_s3"),
    ],
)
def test_authentication_on_other_records(data, database, probes, table):
    summary = evaluate("auth", data / database, "--probe", probes).summary
    assert summary["people"] == {"ecgiddb": 90, "heartprint": 80}[database]
    assert_as_published(f"authentication.{table}", summary)


def test_two_visits_against_a_third(data):
    summary = evaluate("auth", data / "heartprint", "--enroll", "s[12]_*", "--probe", "s3*").summary
    assert_as_published("authentication.heartprint_two_visits", summary)


@pytest.mark.parametrize(
    ("model", "database"),
    [
        ("lasso", "ecgiddb"),
        ("lasso", "nsrdb"),
        ("block-sparse", "ecgiddb"),
        ("contrastive", "mitdb"),
    ],
)
def test_the_papers_own_tests(data, model, database):
    people = people_in(data / database, recording.Selection(duration=600))
    people = [person for person in people if is_for_testing(person)]
    core_model = CoreModel(model_folders.load(model))
    if model == "contrastive":
        result = paper_protocols.random_segments(core_model, people)
    else:
        result = paper_protocols.within_record(core_model, people, core_model.model.verify_beats)
    assert result.figures["no_verdict_enrolments"] <= 5
    assert_as_published(f"papers.{model}_{database}", result.figures)


def test_continuous_authentication(data):
    summary = evaluate("auth", data / "mitdb", "--protocol", "continuous").summary
    assert summary["hours_followed"] > 21
    assert_as_published("authentication.continuous_lockouts", summary)
    assert_as_published("authentication.continuous", summary)


def test_wave_boundaries(data):
    points = evaluate("waves", data / "ludb").summary["points"]
    assert len(points) == 9
    for figure, worst_of in [("sensitivity", min), ("deviation_ms", max)]:
        by_wave = defaultdict(list)
        for name, point in points.items():
            by_wave[name.split("_")[0]].append(point[figure])
        worst = {wave: worst_of(values) for wave, values in by_wave.items()}
        assert_as_published(f"waves.{figure}", worst)
