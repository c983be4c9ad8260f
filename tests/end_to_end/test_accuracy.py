"""Regression floors under the figures in docs/results.md."""

import numpy as np
import pytest

from heartlock.datasets import aami, annotations, splits
from heartlock.evaluation import ec57
from heartlock.link.messages import Beat, Episode, ShapeAnomaly
from heartlock.records import recording
from heartlock.samples import RATE
from support import harness
from support.commands import host

pytestmark = pytest.mark.accuracy


def evaluate(*arguments):
    result = host("evaluate", *arguments, "--json")
    assert result.status == 0
    return result


def assert_at_least(score, sensitivity, predictivity):
    assert score["sensitivity"] >= sensitivity
    assert score["positive_predictivity"] >= predictivity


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
    assert_at_least(summary, 99.90, 99.88)
    assert summary["unreadable_percent"] < 0.1


def test_detection_in_noise_beside_the_peers(data):
    summary = evaluate("qrs", data / "nstdb", "--records", "118e06", "--peers").summary
    assert_at_least(summary, 99.0, 91.0)
    assert 20 < summary["noisy_percent"] < 50
    assert summary["peers"].keys() == {"sleepecg", "xqrs"}
    # Another implementation of bxb's rules gave this for xqrs, so it checks our scoring too.
    xqrs = summary["peers"]["xqrs"]
    assert (xqrs["sensitivity"], xqrs["positive_predictivity"]) == pytest.approx(
        (98.07, 83.25), abs=0.2
    )


def test_beat_classes_on_ds2(data):
    result = evaluate("beats", data / "mitdb")
    assert (result.summary["set"], result.summary["records"]) == ("ds2", 22)
    assert_at_least(result.summary["classes"]["V"], 95.5, 94)
    assert_at_least(result.summary["classes"]["S"], 54, 70)
    assert result.events("subtotal")[0]["without"] == "232"


def test_the_coprocessor_under_both_protocols(data):
    between = evaluate("beats", data / "mitdb", "--model", "coprocessor").summary
    mixed = evaluate(
        "beats", data / "mitdb", "--model", "coprocessor-mix", "--protocol", "class-oriented"
    ).summary
    assert between["accuracy"] > 82
    assert mixed["accuracy"] > 97


def test_af_by_record(data):
    summary = evaluate("rhythm", data / "cinc2017").summary
    assert summary["f1"] >= 0.80
    assert summary["normal_with_af_percent"] <= 1.5
    assert (
        summary["confusion"]["N"]["noisy_percent"] < 10 < summary["confusion"]["~"]["noisy_percent"]
    )


def test_false_episodes_and_the_rhythm_alarm(data):
    result = evaluate("rhythm", data / "mitdb")
    (ds2,) = (each for each in result.events("subtotal") if each["set"] == "DS2")
    assert ds2["false_episodes"] <= ds2["hours"] / 2
    assert sum(kind["found"] for kind in ds2["episodes"].values()) > 280

    (at_6,) = (each for each in result.events("rhythm_alarm") if each["threshold_bpm"] == 6)
    assert at_6["records"] == 42
    assert at_6["sensitivity"] > 91.5
    assert at_6["specificity"] > 89


@pytest.mark.parametrize("name", splits.NOISE)
@pytest.mark.parametrize("channel", ["0", "1"])
def test_noise_alone_gives_no_episode(data, name, channel):
    noise = recording.read(data / "nstdb" / name, recording.Selection(channel=channel))
    assert harness.only(Episode, harness.monitor(noise.samples)) == []


def test_under_one_percent_of_normal_windows_are_shape_anomalies(data):
    windows = {"normal": 0, "ventricular": 0, "other": 0}
    flagged = dict(windows)
    for header in sorted((data / "mitdb").glob("*.hea")):
        truth = annotations.read(header.with_suffix(""))
        times, classes = np.array(truth.beats.times) * RATE, np.array(truth.beats.classes)
        events = harness.monitor(recording.read(header).samples)
        beats = [beat.time for beat in harness.only(Beat, events)]
        spans = [(windows, *span) for span in zip(beats[::30], beats[29::30], strict=False)]
        spans += [(flagged, each.start, each.end) for each in harness.only(ShapeAnomaly, events)]
        for tally, start, end in spans:
            inside = set(classes[(times > start - 40) & (times < end + 40)])
            if not any(start / RATE < last and first < end / RATE for first, last in truth.flutter):
                tally[
                    "normal" if inside == {"N"} else "ventricular" if "V" in inside else "other"
                ] += 1
    assert flagged["normal"] / windows["normal"] < 0.01
    assert flagged["ventricular"] / windows["ventricular"] > 0.7


@pytest.mark.parametrize(
    ("database", "probes", "equal_error", "false_rejects"),
    [("ecgiddb", "*", 3.0, 8), ("heartprint", "s2_*", 6.0, 16), ("heartprint", "s3*", 9.5, 31)],
)
def test_authentication_on_other_records(data, database, probes, equal_error, false_rejects):
    summary = evaluate("auth", data / database, "--probe", probes).summary
    assert summary["people"] == {"ecgiddb": 90, "heartprint": 80}[database]
    assert summary["equal_error"] <= equal_error
    assert summary["false_rejects"] <= false_rejects
    assert max(summary["false_accepts"], summary["false_accepts_8_users"]) <= 2
    assert max(summary["no_verdict_enrolments"], summary["no_verdict_probes"]) <= 5


def test_continuous_authentication(data):
    summary = evaluate("auth", data / "mitdb", "--protocol", "continuous").summary
    assert summary["hours_followed"] > 21
    assert summary["lockouts_per_hour"] <= 1.4
    assert summary["noticed_within_30_s"] >= 97


def test_wave_boundaries(data):
    points = evaluate("waves", data / "ludb").summary["points"]
    assert len(points) == 9
    assert all(point["sensitivity"] > 95 for point in points.values())
    assert all(point["deviation_ms"] < 35 for point in points.values())
