"""The sequential decision, beat selection, and the input of the default model."""

from dataclasses import replace

import numpy as np
import pytest

from heartlock.link.messages import COSINE_ONE, Outcome
from heartlock.model import blob
from heartlock.native import model_folders
from heartlock.native.core_binding import CoreModel
from support import harness, waveforms

LATER = waveforms.seconds(180)
STEPS = np.array([4, 8, 12, 16, 20, 24, 28, 30], np.uint8)


@pytest.fixture(scope="module")
def default():
    return CoreModel(model_folders.load("default"))


def with_threshold(core_model, threshold, **decision):
    rule = replace(core_model.model.decision, **decision)
    return blob.pack(replace(core_model.model, threshold=threshold, decision=rule))


@pytest.mark.parametrize(
    ("scores", "users", "expected"),
    [
        ([10_800], 1, (Outcome.ACCEPTED, 4)),
        ([7_999], 1, (Outcome.REJECTED, 4)),
        ([10_799, 10_400], 1, (Outcome.ACCEPTED, 8)),
        ([8_000, 8_999], 1, (Outcome.REJECTED, 8)),
        ([9_900, 10_100, 10_300], 1, (Outcome.ACCEPTED, 12)),
        ([10_000], 1, (Outcome.ACCEPTED, 30)),
        ([9_999], 1, (Outcome.REJECTED, 30)),
        ([10_800], 2, (Outcome.ACCEPTED, 8)),
        ([10_600], 8, (Outcome.REJECTED, 30)),
    ],
)
def test_it_decides_as_soon_as_the_score_clears_a_margin(default, scores, users, expected):
    margins = {"accept_margin": 800, "reject_margin": 2000}
    core_model = CoreModel(
        with_threshold(default, 10_000, tightening=tuple(range(0, 800, 100)), **margins)
    )
    row = np.pad(scores, (0, len(STEPS) - len(scores)), "edge").astype(np.int16)
    assert tuple(core_model.decide(STEPS, row[None], users)[0]) == expected


@pytest.mark.parametrize("kind", ["native", "emu"])
def test_an_unsure_device_takes_more_beats_and_no_more_than_thirty(default, regular, kind):
    steps = default.steps(regular[LATER:])
    scores = default.scores(steps.rows, default.template(regular))[:, 0]
    assert steps.beats.tolist() == STEPS.tolist()

    unsure = {"accept_margin": COSINE_ONE, "reject_margin": COSINE_ONE}
    device = harness.device(kind, models=with_threshold(default, int(scores[-1]), **unsure))
    device.enrol("wearer", regular)
    verdict = device.verify(regular[LATER:])
    assert (verdict.outcome, verdict.beats, verdict.score) == (Outcome.ACCEPTED, 30, scores[-1])
    assert 4 < device.verify(regular[LATER:][: waveforms.seconds(10)]).beats < 16


def test_the_threshold_rises_with_each_user_unless_one_is_named(regular):
    device = harness.device()
    thresholds = []
    for number in range(8):
        device.enrol(
            f"{number}",
            waveforms.synthetic(waveforms.steady(20), waves=waveforms.synthetic_person(number)),
        )
        thresholds.append(device.verify(regular).threshold)
        device.unlock(harness.KEY)
    assert np.all(np.diff(thresholds) > 0)
    assert device.verify(regular, "3").threshold == thresholds[0]


def test_ectopic_beats_are_left_out(default):
    plain = waveforms.synthetic(waveforms.steady(40))
    times = [time - 70 * (index % 3 == 2) for index, time in enumerate(waveforms.steady(40))]
    waves = [waveforms.VENTRICULAR if index % 3 == 2 else waveforms.NORMAL for index in range(40)]
    probes = default.probes(waveforms.synthetic(times, waves=waves), 3)
    assert len(probes) == 3
    assert default.scores(probes, default.template(plain)).min() > default.model.threshold


def test_beats_that_do_not_agree_give_no_verdict(default):
    random = np.random.default_rng(0)
    waves = [
        [(0, 0.01, 1000), *((time, 0.03, random.normal(0, 600)) for time in np.r_[-0.3:0.45:0.08])]
        for _ in range(12)
    ]
    samples = waveforms.synthetic(waveforms.steady(12), waves=waves)
    assert len(harness.beat_times(samples)) >= 10
    assert len(default.probes(samples, 1)) == 0


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x // 3,
        lambda x: 5 * x + 200_000,
        lambda x: x + 300 * np.sin(2 * np.pi * 50 * np.arange(len(x)) / 250),
        lambda x: x + 300 * np.sin(2 * np.pi * 60 * np.arange(len(x)) / 250),
        lambda x: x + 500 * np.sin(2 * np.pi * 0.2 * np.arange(len(x)) / 250),
    ],
    ids=["smaller", "bigger", "50 Hz", "60 Hz", "wander"],
)
def test_gain_hum_and_wander_do_not_change_who_it_is(default, regular, change):
    probes = default.probes(change(regular[LATER:]).astype(np.int32), 3)
    assert len(probes) == 3
    assert default.scores(probes, default.template(regular)).min() > 0.9 * COSINE_ONE


def test_a_cycle_is_the_same_at_any_heart_rate(default):
    def cycle(interval):
        # The waves' timing scales with the RR interval, as in a real ECG.
        stretch = (interval / 200) ** np.array([0.25, 0, 0, 0, 0.5])
        waves = [(o * s, w * s, h) for (o, w, h), s in zip(waveforms.NORMAL, stretch, strict=True)]
        return default.inputs(
            waveforms.synthetic(waveforms.steady(14, interval), waves=waves)
        ).rows[1]

    assert np.corrcoef([cycle(interval) for interval in (160, 200, 300)]).min() > 0.99
