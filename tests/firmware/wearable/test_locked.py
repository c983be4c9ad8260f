"""A locked device must reveal no ECG, beat or score."""

import numpy as np
import pytest

from heartlock.devices import episodes
from heartlock.emulator.board import STORE_START
from heartlock.errors import DeviceError, LockedError, SignalError
from heartlock.link import messages
from heartlock.link.messages import Command, LockState, Outcome, Status
from heartlock.native import builds, flash_file
from heartlock.native.image import Image
from heartlock.samples import LEAD_OFF
from support import harness, waveforms

LATER = waveforms.seconds(180)

# What each command answers while locked. Any other number is unknown.
ON_BOTH = dict.fromkeys(Command, Status.LOCKED) | {
    Command.HELLO: Status.OK,
    Command.INFO: Status.OK,
    Command.LOCK: Status.OK,
    Command.VERIFY: Status.OK,
    Command.UNLOCK: Status.WRONG_KEY,
    Command.FINISH: Status.NO_JOB,
    Command.SAVE: Status.OK,
}
UNKNOWN = Status.UNKNOWN_COMMAND
ANSWERS = {
    "bench": ON_BOTH
    | {Command.MONITOR: Status.OK, Command.WATCH: Status.OK, Command.SAMPLES: Status.NO_JOB}
    | {Command.LIVE: UNKNOWN, Command.POLL: UNKNOWN, Command.PRESS: Status.NO_JOB},
    "wearable": ON_BOTH
    | {Command.MONITOR: UNKNOWN, Command.WATCH: UNKNOWN, Command.SAMPLES: UNKNOWN}
    | {Command.POLL: Status.NO_JOB, Command.PRESS: UNKNOWN},
}
HARMLESS = (messages.Device, messages.Model, messages.User, messages.Lock, messages.Settings)
HARMLESS += (messages.Clock, messages.Reset, messages.Sensor)


@pytest.fixture(scope="module")
def stored(regular):
    flash = flash_file.erased_flash()
    device = harness.device(flash=flash)
    device.enrol("wearer", regular)
    list(device.run(messages.Monitor(), waveforms.with_pauses(1)))
    return flash


@pytest.fixture
def worn(stored):
    worn = harness.worn(harness.copy_of(stored))
    worn.wearable.wait_for_sensor()
    return worn


def payload_for(command):
    if command in (Command.MONITOR, Command.WATCH, Command.CONFIGURE):
        return messages.Settings(pause_ms=2000).pack()
    return b"wearer".ljust(32, b"\0")


@pytest.mark.parametrize("build", ANSWERS)
def test_every_command_while_locked(build, stored, worn, regular):
    device = worn.device if build == "wearable" else harness.device("emu", harness.copy_of(stored))
    worn.board.electrodes.play(regular)
    before = device.info()
    for command in set(range(messages.REPLY_FLAG)) - {Command.ERASE}:
        device.lock()  # which ends any job
        reply = device.session.exchange(command, payload_for(command))
        assert reply.status == ANSWERS[build].get(command, UNKNOWN), command
        assert all(isinstance(record, HARMLESS) for record in reply.records), command
        assert device.info().lock.is_locked
    after = device.info()
    assert (after.users, after.settings) == (before.users, before.settings)
    assert after.clock.clock_ms == after.lock.grant_ms == 0

    device.erase()
    assert (device.info().users, episodes.list_episodes(device).episodes) == ([], [])


@pytest.mark.parametrize("environment", [builds.WEARABLE, "nucleo_f429zi_wearable"])
def test_a_wearable_image_holds_no_code_that_takes_samples_from_a_host(environment):
    bench_only = {"take_samples", "monitor", "watch"}
    assert bench_only <= Image.read(builds.image()).symbols.keys()
    path = builds.image(environment)
    assert not bench_only & Image.read(path).symbols.keys()
    assert b"app/bench" in builds.image().read_bytes()  # in its debugging information
    assert b"app/bench" not in path.read_bytes()


@pytest.mark.parametrize("who", ["wearer", "stranger"])
def test_an_attempt_gives_a_verdict_and_nothing_else(worn, regular, arrhythmia, who):
    worn.board.electrodes.play(regular[LATER:] if who == "wearer" else arrhythmia)
    records = worn.device.request(messages.Verify(""))
    while not records:
        worn.device.session.pause(0.5)
        records = worn.device.ask(Command.POLL)
    outcome, name = (Outcome.ACCEPTED, "wearer") if who == "wearer" else (Outcome.REJECTED, "")
    assert records == [messages.Verdict(0, outcome, 0, 0, 0, name)]


@pytest.mark.parametrize("reason", [LockState.LEAD_OFF, LockState.MISMATCH])
def test_the_live_stream_ends_with_the_wearer(worn, regular, arrhythmia, reason):
    worn.wearable.verify(regular[LATER:])
    after = np.full(500, LEAD_OFF) if reason == LockState.LEAD_OFF else arrhythmia[:12_000]
    samples = np.concatenate([regular[:2500], after, regular[:5000]]).astype(np.int32)
    records = []
    with pytest.raises(LockedError):
        records.extend(worn.wearable.live(samples, lambda: False))
    limit = 1 if reason == LockState.LEAD_OFF else 30
    assert (
        2000
        < max(each.time for each in harness.only(messages.Signal, records))
        < 2500 + waveforms.seconds(limit)
    )
    worn.wearable.play_out()
    assert worn.device.info().lock.state == reason  # the wearer's return does not unlock it


def test_the_wearer_is_followed_again_after_an_enrolment(worn, regular, arrhythmia):
    worn.wearable.verify(regular[LATER:])
    worn.wearable.enrol("wearer", regular)
    worn.wear(regular[LATER:][: waveforms.seconds(35)])
    assert worn.device.info().lock.state == LockState.MATCHED
    worn.wear(arrhythmia[: waveforms.seconds(30)])
    assert worn.device.info().lock.state == LockState.MISMATCH


def test_a_grant_lasts_through_the_handing_over(worn, regular):
    worn.wearable.verify(regular[LATER:])
    worn.device.grant()
    worn.wear(np.full(1000, LEAD_OFF), then=1)
    assert (
        worn.wearable.enrol("guest", waveforms.synthetic(waveforms.steady(60), hiss=5)).beats == 30
    )
    assert worn.device.info().lock.is_locked


def test_with_a_lead_off_no_attempt_is_spent_and_without_beats_one_is(worn):
    worn.board.electrodes.play(np.full(1000, LEAD_OFF, np.int32))
    worn.board.pause(1)
    with pytest.raises(SignalError, match="electrode off"):
        worn.wearable.verify()
    worn.board.pause(4)
    assert worn.wearable.verify().outcome == Outcome.UNDECIDED
    assert worn.device.info().lock.failed_attempts == 1


def test_a_bench_build_refuses_a_wearables_store_but_can_erase_it(worn, regular):
    flash = worn.board.cells.regions[STORE_START]
    before, bench = flash[:], harness.device(flash=flash)
    assert (bench.info().users, bench.info().lock.is_locked) == ([], True)
    for refused in (lambda: bench.verify(regular), lambda: bench.unlock(harness.KEY)):
        with pytest.raises(DeviceError, match="wearable's data"):
            refused()
    list(bench.run(messages.Monitor(), waveforms.with_pauses(1)))
    assert flash[:] == before
    bench.erase()
    assert bench.enrol("wearer", regular).outcome == Outcome.ACCEPTED
