"""Labels that must hold when the rate, the lead or the pacemaker changes, and atrial rhythms."""

import numpy as np
import pytest

from heartlock.link import messages
from heartlock.link.messages import BPM_ONE, Beat, Episode, EpisodeKind, Onset
from heartlock.model import recipe as recipes
from heartlock.native import model_folders, monitor_models
from heartlock.records import recording
from heartlock.samples import GAP
from support import harness, waveforms
from support.paths import CHECKOUT
from support.waveforms import NORMAL, VENTRICULAR, seconds

REST = 200
WITHOUT_P = NORMAL[1:]
INVERTED_P = [(-0.13, 0.02, -90), *WITHOUT_P]
PACED = [(-0.07, 0.003, 700), *VENTRICULAR]


def heart(*stretches):
    """Returns R times and samples. A stretch is its beats' intervals, and their waves."""
    times = np.cumsum([interval for intervals, _ in stretches for interval in intervals])
    times = np.rint(times).astype(int).tolist()
    shapes = [waves for intervals, waves in stretches for _ in intervals]
    return times, waveforms.synthetic(times, times[-1] + 150, shapes, hiss=8)


def sinus(count):
    return [REST] * count, NORMAL


def labels_of(events):
    return "".join(chr(beat.label) for beat in harness.only(Beat, events))


def kinds_of(events):
    return [EpisodeKind(each.kind).name for each in harness.only(Episode, events)]


@pytest.mark.parametrize(
    "intervals",
    [
        np.interp(np.arange(205), [20, 45, 165, 205], [REST, 90, 90, REST]),
        np.interp(np.arange(70), [20, 26, 56, 61], [REST, 130, 130, REST]),
        230 + 40 * np.sin(np.arange(150) * 2 * np.pi / 6.3),
    ],
    ids=["exercise", "a fright", "sinus arrhythmia"],
)
def test_a_sinus_rate_that_changes_over_several_beats_is_normal(intervals):
    events = harness.monitor(heart((intervals, NORMAL))[1])
    assert set(labels_of(events)) == {"N"}
    assert set(kinds_of(events)) <= {"TACHYCARDIA"}


def test_swapped_electrodes_give_no_ectopic_beat(regular):
    samples = regular[: seconds(120)] - np.median(regular[: seconds(120)]).astype(np.int32)
    samples[seconds(60) :] *= -1
    events = harness.monitor(samples)
    assert sum(map(labels_of(events).count, "SV")) <= 1  # the step itself may distort one
    assert kinds_of(events) == []


@pytest.mark.parametrize("gap", [0, 20])
@pytest.mark.parametrize("noise", [8, 30, 400], ids=lambda size: f"{size} uV")
def test_the_first_beats_after_a_strap_is_put_on_are_found_and_normal(noise, gap):
    loose = np.random.default_rng(noise).normal(0, noise, seconds(15))
    loose = np.concatenate([np.rint(loose), np.full(seconds(gap), GAP)]).astype(np.int32)
    events = harness.monitor(np.concatenate([loose, heart(sinus(40))[1]]))
    late = labels_of([each for each in harness.only(Beat, events) if each.time > len(loose)])
    assert late.count("N") >= 37
    assert not set(late) & set("SV")
    assert kinds_of(events) == []


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("noise", [15, 30, 60])
def test_what_was_taken_for_beats_before_the_strap_was_on_is_forgotten(noise, seed):
    loose = np.rint(np.random.default_rng(seed).normal(0, noise, seconds(15))).astype(np.int32)
    events = harness.monitor(np.concatenate([loose, heart(sinus(20))[1]]))
    assert "V" not in labels_of(events)


def test_a_faster_rate_after_a_lead_off_is_no_run():
    slow, fast = heart(([280] * 30, NORMAL))[1], heart(([150] * 40, NORMAL))[1]
    events = harness.monitor(np.concatenate([slow, np.full(seconds(20), GAP), fast]))
    assert set(labels_of(events)) == {"N"}


def test_a_pacemaker_that_cuts_in_gives_q_beats_and_no_run():
    events = harness.monitor(heart(sinus(40), ([215] * 30, PACED), sinus(20))[1])
    assert labels_of(events) == "N" * 40 + "Q" * 30 + "N" * 20
    assert kinds_of(events) == []


def test_wide_beats_at_the_pacing_interval_are_paced_even_without_a_spike():
    paced = [([215] * 20, PACED), ([215] * 5, VENTRICULAR), ([215] * 10, PACED)]
    events = harness.monitor(heart(sinus(40), *paced)[1])
    assert labels_of(events) == "N" * 40 + "Q" * 35
    assert kinds_of(events) == []


def test_a_fast_run_in_a_paced_heart_is_still_ventricular():
    stretches = [([215] * 20, PACED), ([105] * 8, VENTRICULAR), ([215] * 10, PACED)]
    assert "VENTRICULAR_RUN" in kinds_of(harness.monitor(heart(sinus(40), *stretches)[1]))


def atrial_run(count, interval=110):
    return heart(sinus(40), ([interval] * count, INVERTED_P), ([260], NORMAL), sinus(20))


@pytest.mark.parametrize("count", [3, 12, 100])
def test_an_atrial_run_is_one_svt(count):
    times, samples = atrial_run(count)
    events = harness.monitor(samples)
    assert labels_of(events) == "N" * 40 + "S" * count + "N" * 21
    (run,) = (each for each in harness.only(Episode, events) if each.kind == EpisodeKind.SVT)
    assert (run.start, run.end) == pytest.approx((times[40], times[39 + count]), abs=3)
    assert run.heart_rate / BPM_ONE == pytest.approx(15_000 / 110, abs=1)
    onsets = [each.start for each in harness.only(Onset, events) if each.kind == run.kind]
    assert onsets == [run.start]


def test_a_run_needs_the_set_number_of_beats():
    assert kinds_of(harness.monitor(atrial_run(2)[1])) == []
    assert kinds_of(harness.monitor(atrial_run(4)[1], run_beats=5)) == []


def test_a_regular_flutter_is_one_svt_and_is_counted_as_s_for_a_minute_only():
    times, samples = atrial_run(900, interval=100)
    events = harness.monitor(samples)
    assert labels_of(events).count("S") == pytest.approx(150, abs=3)
    assert sorted(kinds_of(events)) == ["SVT", "TACHYCARDIA"]
    ends = [each.end for each in harness.only(Episode, events)]
    assert ends == pytest.approx([times[939]] * 2, abs=3)


@pytest.mark.parametrize("seed", range(3))
def test_af_starts_and_ends_within_a_few_beats(seed):
    irregular = np.random.default_rng(seed).integers(115, 260, 120)
    times, samples = heart(sinus(60), (irregular, WITHOUT_P), sinus(60))
    found = harness.only(Episode, harness.monitor(samples))
    (af,) = (each for each in found if each.kind == EpisodeKind.AF)
    assert (af.start, af.end) == pytest.approx((times[59], times[179]), abs=seconds(3))


def test_usual_beats_need_no_network_and_an_odd_one_always_gets_it():
    times, samples = heart(sinus(200), ([130], VENTRICULAR), ([270], NORMAL), sinus(20))
    recipe = recipes.read(model_folders.find("beats", model_folders.RECIPE_FILE))
    judged = monitor_models.starter(recipe).inputs(samples).times
    assert len(judged) < 30
    assert np.abs(judged - times[200]).min() < 5


def test_the_released_model_with_the_basic_features_still_labels_beats():
    model = (CHECKOUT / "tests" / "fixtures" / "beats-0.1.0.bin").read_bytes()
    ectopy = [([130], VENTRICULAR), ([270], NORMAL), sinus(10), ([125], INVERTED_P), sinus(10)]
    events = harness.device(models=model).run(messages.Monitor(), heart(sinus(30), *ectopy)[1])
    assert labels_of(events) == "N" * 30 + "V" + "N" * 11 + "S" + "N" * 10


@pytest.mark.parametrize(
    ("name", "start", "beats"),
    [("exercise-a.csv", 0, 226), ("flip_103.npz", 0, 117), ("strap-put-on-late-a.csv", 40, 25)],
)
def test_real_beats_that_were_mislabelled(data, name, start, beats):
    events = harness.monitor(recording.read(data / "cases" / "signals" / name).samples)
    late = [each for each in harness.only(Beat, events) if each.time >= seconds(start)]
    assert labels_of(late) == "N" * beats
    assert "VENTRICULAR_RUN" not in kinds_of(events)
