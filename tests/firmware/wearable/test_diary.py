"""The diary on the wearable image, and the lock in a dangerous rhythm."""

import os
from dataclasses import replace

import numpy as np
import pytest

import diary_trial
import synthetic_rhythms as rhythms
from heartlock.devices.diary import read_diary
from heartlock.devices.wearable import signal_samples
from heartlock.emulator.machine import Reset
from heartlock.link import messages
from heartlock.link.messages import Command, LockState
from heartlock.native import flash_file
from heartlock.samples import GAP, LEAD_OFF, RATE
from support import harness
from support.waveforms import seconds

CLOCK = 1_800_000_000
CALM = rhythms.render(rhythms.regular(20))

# Set it to 60 for an hour.
MINUTES = float(os.environ.get("HEARTLOCK_DIARY_MINUTES", "2"))


def signal_taken(worn, samples):
    """Plays the samples from just after the reset, and returns all that the wearable took in."""
    (start,) = worn.device.ask(Command.LIVE)
    assert worn.device.info().sensor.state == messages.SensorState.STARTING
    pieces = [np.full(start.time, GAP)]
    worn.board.electrodes.play(samples)
    while worn.board.electrodes.samples_left:
        worn.device.session.pause(0.5)
        pieces += map(signal_samples, harness.only(messages.Signal, worn.device.ask(Command.POLL)))
    return np.concatenate(pieces)


def flattened(episode):
    strip = episode.strip and replace(episode.strip, uptime_ms=0)
    return replace(episode, time=0, strip=strip)


def test_the_wearable_keeps_the_same_diary_as_native():
    kinds = [rhythms.pause(6), rhythms.ventricular_run(12), rhythms.ventricular_fibrillation(15)]
    kinds += [rhythms.bigeminy(8), rhythms.steady(150, 10), rhythms.atrial_fibrillation(150)]
    cycle = np.concatenate([*kinds, rhythms.steady(40, 30), np.tile(CALM, 5)])
    samples = [CALM, np.resize(cycle, seconds(60 * MINUTES)), CALM, np.full(seconds(12), LEAD_OFF)]
    worn, native = harness.worn(), harness.device()
    diary_trial.stream(native, [signal_taken(worn, np.concatenate(samples).astype(np.int32))])
    diary, expected = read_diary(worn.device), read_diary(native)

    assert len(expected.totals) >= 4
    assert list(map(flattened, diary.episodes)) == list(map(flattened, expected.episodes))
    times = [each.time for each in expected.episodes]
    assert [each.time for each in diary.episodes] == pytest.approx(times, abs=0.25)
    for kind, totals in expected.totals.items():
        assert (diary.totals[kind].count, diary.totals[kind].seconds) == (
            totals.count,
            totals.seconds,
        )
        assert flattened(diary.totals[kind].longest) == flattened(totals.longest)

    # The wearable runs on while it is being read.
    assert diary.trend[:-1] == expected.trend[:-1]
    last = diary.trend[-1]
    times = {name: getattr(last, name) for name in ("seconds", "unreadable_seconds")}
    assert last == replace(expected.trend[-1], **times)
    assert last.analysed_seconds == pytest.approx(expected.trend[-1].analysed_seconds, abs=1)


def test_a_loss_of_power_shows_as_a_break_and_keeps_the_episode_under_way():
    worn = harness.worn()
    worn.device.set_clock(CLOCK)
    worn.wear(np.concatenate([CALM, rhythms.ventricular_run(40)[: seconds(15)]]))
    worn.board.reset(Reset.POWER)
    worn = harness.Worn.on(worn.board)
    worn.wear(np.concatenate([CALM[: seconds(8)], rhythms.pause(4)]))
    assert [each.clock is None for each in read_diary(worn.device).episodes] == [False, True]

    worn.device.set_clock(CLOCK + 1000)
    worn.board.pause(1)
    worn.board.reset(Reset.POWER)
    diary = read_diary(harness.Worn.on(worn.board).device)
    run, pause = diary.episodes
    assert (run.kind, run.ending, pause.seconds) == ("ventricular_run", "interrupted", 4)
    assert CLOCK + 20 < run.clock < CLOCK + 30
    assert CLOCK + 985 < pause.clock < CLOCK + 1000
    assert diary.totals["pause"].longest.clock == pause.clock
    assert diary.breaks[0].cause == "power"
    assert run.time < diary.breaks[0].time <= pause.time


@pytest.mark.thorough
def test_the_trend_keeps_to_the_crystal_and_not_the_front_end():
    worn = harness.worn()
    worn.board.front_end.rate_error = 1.015
    worn.wear(np.full(seconds(330), LEAD_OFF))
    trend = read_diary(worn.device).trend
    assert trend[0].seconds == trend[0].unreadable_seconds == pytest.approx(300 / 1.015, abs=1.5)
    worn_for = sum(each.seconds for each in trend)
    assert worn_for == pytest.approx(worn.device.info().clock.uptime_ms / 1000, abs=2)


DANGERS = {
    "ventricular_run": rhythms.ventricular_run(75),
    "vf": rhythms.ventricular_fibrillation(40),
    "pause": rhythms.pause(40),
}


@pytest.fixture(scope="module")
def enrolled():
    flash = flash_file.erased_flash()
    harness.device(flash=flash).enrol("wearer", np.tile(CALM, 3))
    return flash


@pytest.mark.parametrize(
    ("kind", "then"),
    [
        ("vf", LockState.LEAD_OFF),
        ("pause", LockState.TIMED_OUT),
        ("ventricular_run", LockState.LEAD_OFF),
    ],
)
def test_a_dangerous_rhythm_does_not_lock_but_a_lead_off_or_the_time_out_does(enrolled, kind, then):
    worn = harness.worn(harness.copy_of(enrolled))
    assert worn.wearable.verify(np.tile(CALM, 2)).name == "wearer"
    worn.wear(DANGERS[kind][: seconds(42)])
    assert worn.device.info().lock.state == LockState.MATCHED
    assert read_diary(worn.device).totals[kind].longest.seconds > 30

    if then == LockState.TIMED_OUT:
        worn.device.configure(messages.Settings(lock_after_s=10))
        worn.wear(DANGERS[kind][seconds(10) : seconds(21)])
    else:
        worn.wear(np.full(RATE, LEAD_OFF))
    assert worn.device.info().lock.state == then
