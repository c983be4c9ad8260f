"""The core alone on a Cortex-M0+, an M4 and an M33, built with GCC."""

import shutil

import pytest

import core_costs
from core_costs import Parts
from heartlock.link import messages
from support import harness, waveforms
from support.expected import RESULTS

pytestmark = [pytest.mark.thorough, pytest.mark.xdist_group("processors")]

SECONDS = 60
BEAT = 1  # HL_EVENT_BEAT


@pytest.fixture(scope="module")
def builds(tmp_path_factory):
    if not shutil.which("arm-none-eabi-gcc"):
        pytest.skip("this needs arm-none-eabi-gcc")
    return {
        name: core_costs.Build(name, tmp_path_factory.mktemp(name))
        for name in core_costs.PROCESSORS
    }


@pytest.fixture(scope="module")
def samples(arrhythmia):
    return arrhythmia[: waveforms.seconds(SECONDS)]


@pytest.fixture(scope="module")
def runs(builds, samples):
    return {name: build.run(build.link(Parts.MONITOR), samples) for name, build in builds.items()}


def test_all_give_the_same_events_and_natives_beats(runs, samples):
    first, *others = (run.events for run in runs.values())
    assert others == [first, first]
    beats = [(time, label) for kind, time, label in first if kind == BEAT]
    expected = [
        (each.time, each.label) for each in harness.only(messages.Beat, harness.monitor(samples))
    ]
    assert len(beats) > 100
    assert beats == expected[: len(beats)]


def test_monitoring_costs_what_is_published(runs):
    measured = {name: sum(run.instructions.values()) / SECONDS for name, run in runs.items()}
    published = RESULTS["instructions"]
    assert measured == pytest.approx(published["processors"], rel=published["tolerance"])
    assert measured["cortex-m0plus"] < 250_000


def test_what_is_not_used_is_not_linked(builds):
    detection, monitor = map(builds["cortex-m4"].link, (Parts.DETECTION, Parts.MONITOR))
    for function in ("hl_classifier_label", "hl_af_add", "hl_vf_advance"):
        assert (function in detection.symbols, function in monitor.symbols) == (False, True)
    assert "hl_auth_decide" not in monitor.symbols
