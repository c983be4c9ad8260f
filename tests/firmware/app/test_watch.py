"""Continuous authentication."""

import numpy as np
import pytest

from heartlock.link import messages
from heartlock.link.messages import Wearer, WearerState
from heartlock.native import flash_file
from heartlock.samples import LEAD_OFF
from support import harness, waveforms

MINUTE = waveforms.seconds(60)


@pytest.fixture
def flash(regular):
    flash = flash_file.erased_flash()
    harness.device(flash=flash).enrol("wearer", regular)
    return flash


def watch(flash, samples, kind="native", chunk=250):
    device = harness.device(kind, flash)
    device.samples_per_request = chunk
    return list(device.run(messages.Watch(), np.asarray(samples, np.int32)))


def changes(events):
    return [(each.state, each.name) for each in harness.only(Wearer, events)]


def test_the_wearer_is_followed_and_monitoring_is_unchanged(flash, regular):
    events = watch(flash, regular[MINUTE:])
    assert changes(events) == [(WearerState.RECOGNISED, "wearer")]
    assert [e for e in events if not isinstance(e, Wearer)] == harness.monitor(regular[MINUTE:])


@pytest.mark.parametrize("what", ["stranger", "lead off", "flat", "noise"])
def test_anything_but_the_wearer_is_noticed_within_30_seconds(flash, regular, arrhythmia, what):
    after = {
        "stranger": arrhythmia[:MINUTE],
        "lead off": np.full(MINUTE, LEAD_OFF),
        "flat": np.zeros(MINUTE),
        "noise": np.random.default_rng(0).normal(0, 500, MINUTE),
    }[what]
    samples = np.concatenate([regular[MINUTE : 2 * MINUTE], after, regular[:MINUTE]])
    events = watch(flash, samples)
    assert changes(events) == [(WearerState.RECOGNISED, "wearer"), (WearerState.LOST, "wearer")]
    assert MINUTE < harness.only(Wearer, events)[1].time <= MINUTE + waveforms.seconds(30)
    # The event must also be sent within those 30 s, not sent later with an earlier time.
    assert len(changes(watch(flash, samples[: MINUTE + waveforms.seconds(30)]))) == 2


def test_a_short_loss_of_signal_is_forgiven(flash, regular):
    samples = regular[MINUTE : 3 * MINUTE].copy()
    samples[MINUTE : MINUTE + waveforms.seconds(12)] = LEAD_OFF
    assert changes(watch(flash, samples)) == [(WearerState.RECOGNISED, "wearer")]


def test_a_shape_that_comes_and_goes_is_learnt_as_the_wearers(flash, regular):
    other = (
        waveforms.synthetic(waveforms.steady(80), waves=waveforms.synthetic_person(1), hiss=5) // 4
    )
    own, brief = regular[MINUTE:][:5000], other[:2500]
    assert len(changes(watch(flash, np.concatenate([own, other])))) == 2
    assert len(changes(watch(flash, np.concatenate([own, brief, own, other])))) == 1


def test_a_stranger_gets_one_attempt(flash, regular, arrhythmia):
    samples = np.concatenate([arrhythmia[:MINUTE], regular[:MINUTE]])
    assert changes(watch(flash, samples)) == [(WearerState.STRANGER, "")]


@pytest.mark.parametrize(("kind", "chunk"), [("emu", 250), ("native", 7)])
def test_same_events_on_any_device_in_any_chunking(flash, regular, arrhythmia, kind, chunk):
    samples = np.concatenate([regular[MINUTE:][:5000], arrhythmia[:9000]])
    expected = watch(flash, samples)
    assert len(changes(expected)) == 2
    assert watch(flash, samples, kind, chunk) == expected
