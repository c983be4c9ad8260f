import numpy as np
import pytest

from heartlock.link.messages import Beat, Episode, Outcome, Quality, QualityState, RhythmAlarm
from heartlock.samples import GAP, LEAD_OFF, RATE
from support import harness, waveforms

LENGTH = waveforms.seconds(20)
TIME = np.arange(LENGTH) / RATE
HISS = np.random.default_rng(0).normal(0, 3, LENGTH)

UNREADABLE = {
    "flat": np.full(LENGTH, 700),
    "gap": np.full(LENGTH, GAP),
    "lead off": np.full(LENGTH, LEAD_OFF),
    "50 Hz": 1000 * np.sin(2 * np.pi * 50 * TIME) + HISS,
    "60 Hz": 8000 * np.sin(2 * np.pi * 60 * TIME + 1) + HISS,
    "between rails": np.clip(9000 * np.sin(2 * np.pi * 1.3 * TIME), -1500, 1500) + HISS,
    "beyond the range": 100_000 * np.sin(2 * np.pi * 7 * TIME),
}


def states(events):
    return [QualityState(each.state) for each in harness.only(Quality, events)]


@pytest.mark.parametrize("name", UNREADABLE)
def test_an_unreadable_signal_has_no_beats(name):
    events = harness.monitor(UNREADABLE[name])
    assert harness.only(Quality, events) == [Quality(0, QualityState.UNREADABLE)]
    assert harness.only(Beat | Episode, events) == []


@pytest.mark.parametrize("name", UNREADABLE)
def test_an_unreadable_stretch_is_no_interval_and_no_pause(regular, name):
    events = harness.monitor(np.concatenate([regular[:LENGTH], UNREADABLE[name], regular[:LENGTH]]))
    beats = harness.only(Beat, events)
    assert not [beat for beat in beats if LENGTH + RATE < beat.time < 2 * LENGTH - RATE // 2]
    assert len(beats) > 45
    assert max(beat.interval for beat in beats) < 2 * RATE
    assert harness.only(Episode, events) == []
    assert QualityState.UNREADABLE in states(events)
    assert states(events)[0] == states(events)[-1] == QualityState.GOOD


def test_a_noisy_signal_has_beats_but_no_alarms_and_no_verdict(regular):
    noise = np.random.default_rng(1).normal(0, 0.33 * np.ptp(regular[:500]), len(regular))
    noisy = (regular + noise).astype(np.int32)
    events = harness.monitor(noisy, rhythm_threshold=0, tachycardia_bpm=60)
    assert states(events)[0] == QualityState.NOISY
    assert len(harness.only(Beat, events)) > 300

    changes = harness.only(Quality, events)
    for alarm in harness.only(RhythmAlarm, events):
        assert [each for each in changes if each.time <= alarm.time][-1].state == QualityState.GOOD
    assert len(harness.only(RhythmAlarm, events)) < 20

    device = harness.device()
    device.enrol("wearer", regular)
    assert device.verify(noisy[:LENGTH]).outcome == Outcome.UNDECIDED
