"""The lock, on a bench build. tests/firmware/wearable covers the wearable's own rules."""

import hashlib
import struct

import numpy as np
import pytest

from heartlock.devices import episodes
from heartlock.errors import InputError, LockedError
from heartlock.link import messages
from heartlock.link.messages import LockState, Outcome, Status
from heartlock.native import flash_file
from heartlock.samples import LEAD_OFF
from support import harness, waveforms

LATER = waveforms.seconds(180)
MINUTE = waveforms.seconds(60)


@pytest.fixture
def flash(regular):
    """A flash with one user, and an episode stored before they enrolled."""
    flash = flash_file.erased_flash()
    device = harness.device(flash=flash)
    list(device.run(messages.Monitor(), waveforms.with_pauses(1)))
    assert device.enrol("wearer", regular).key == harness.KEY
    return flash


@pytest.fixture
def device(flash):
    return harness.device(flash=flash)


def lock(device):
    return device.info().lock


def test_an_erased_device_is_open_and_the_first_enrolment_locks_it(regular):
    device = harness.device()
    assert lock(device).state == LockState.NOBODY_ENROLLED
    device.configure(messages.Settings(pause_ms=2000))
    device.enrol("wearer", regular)
    assert lock(device).state == LockState.ENROLLED
    with pytest.raises(LockedError, match=r"someone has enrolled.*host unlock"):
        episodes.list_episodes(device)


def test_a_match_unlocks_it_and_a_stranger_or_a_reset_locks_it(device, flash, regular, arrhythmia):
    device.verify(regular[LATER:])
    assert (lock(device).state, lock(device).name) == (LockState.MATCHED, "wearer")
    assert len(episodes.list_episodes(device).episodes) == 1
    assert lock(harness.device(flash=flash)).state == LockState.RESET
    device.verify(arrhythmia)
    assert lock(device).state == LockState.ATTEMPTED


@pytest.mark.parametrize("reason", [LockState.LEAD_OFF, LockState.MISMATCH])
def test_the_signal_locks_a_match_for_good_but_not_the_key(device, regular, arrhythmia, reason):
    between = [LEAD_OFF] if reason == LockState.LEAD_OFF else arrhythmia[:MINUTE]
    samples = np.concatenate([regular[LATER:][:5000], between, regular[:MINUTE]]).astype(np.int32)
    list(device.run(messages.Watch(), samples))
    assert lock(device).state == reason
    device.unlock(harness.KEY)
    list(device.run(messages.Watch(), samples))
    assert lock(device).state == LockState.KEYED


def test_it_locks_when_left_unused_and_looking_is_not_using(device):
    device.unlock(harness.KEY)
    device.configure(messages.Settings(lock_after_s=60))
    for _ in range(3):
        device.session.pause(59)
        episodes.list_episodes(device)
    device.session.pause(59)
    assert lock(device).state == LockState.KEYED
    device.session.pause(1.1)
    assert lock(device).state == LockState.TIMED_OUT


def test_after_five_attempts_the_delay_doubles_up_to_a_day(device, arrhythmia):
    waits = []
    for _ in range(20):
        assert device.verify(arrhythmia).outcome == Outcome.REJECTED
        waits.append(round(lock(device).wait_ms / 1000))
        if waits[-1]:
            device.session.pause(waits[-1] - 1)
            with pytest.raises(LockedError, match="must wait 1 s"):
                device.verify(arrhythmia)
            device.session.pause(1)
    assert waits == [0] * 4 + [30 << n for n in range(12)] + [86_400] * 4
    assert lock(device).failed_attempts == 20


def test_an_attempt_counts_before_any_beat_and_a_reset_restarts_the_delay(flash, regular):
    for count in range(1, 6):
        harness.device(flash=flash).request(messages.Verify(""))
        assert lock(harness.device(flash=flash)).failed_attempts == count
    harness.device(flash=flash).session.pause(29)
    device = harness.device(flash=flash)
    assert lock(device).wait_ms > 29_900
    for job in (messages.Verify(""), messages.Watch()):
        with pytest.raises(LockedError, match="must wait"):
            device.request(job)
    device.session.pause(30)
    assert device.verify(regular[LATER:]).outcome == Outcome.ACCEPTED
    assert (lock(device).wait_ms, lock(harness.device(flash=flash)).failed_attempts) == (0, 0)


def test_the_count_does_not_wrap(device):
    for _ in range(260):
        device.request(messages.Verify(""))
        device.session.pause(86_400)
    assert lock(device).failed_attempts == 255


def test_the_key_is_stored_hashed_and_unlocks_even_during_a_delay(device, flash):
    assert harness.KEY not in flash[:]
    assert hashlib.sha256(harness.KEY).digest() in flash[:]
    for _ in range(5):
        device.request(messages.Verify(""))
    for bit in range(128):
        with pytest.raises(LockedError, match="another recovery key"):
            device.unlock((int.from_bytes(harness.KEY) ^ 1 << bit).to_bytes(16))
    device.unlock(harness.KEY)
    assert (lock(device).state, lock(device).failed_attempts) == (LockState.KEYED, 0)


def test_only_the_first_enrolment_has_a_key_and_a_new_one_ends_the_old(device, regular):
    device.unlock(harness.KEY)
    assert device.enrol("other", regular).key is None
    device.new_key()  # skips the first key, which the seeded entropy repeats
    key = device.new_key()
    with pytest.raises(LockedError):
        device.unlock(harness.KEY)
    device.lock()
    device.unlock(key)
    assert lock(device).state == LockState.KEYED


def granted(device, regular):
    device.verify(regular[LATER:])
    device.grant()
    list(device.run(messages.Monitor(), np.int32([LEAD_OFF])))
    assert lock(device).is_locked
    return device


def test_a_grant_lets_one_new_person_enrol_and_nothing_else(device, regular):
    synthetic = waveforms.synthetic(waveforms.steady(60))
    granted(device, regular)
    for refused in (lambda: device.enrol("wearer", synthetic), device.grant, device.new_key):
        with pytest.raises(LockedError):
            refused()
    assert device.enrol("guest", synthetic).outcome == Outcome.ACCEPTED
    assert lock(device).is_locked
    with pytest.raises(LockedError):
        device.enrol("another", synthetic)


@pytest.mark.parametrize("end", ["time", "lock"])
def test_a_grant_ends(device, regular, end):
    granted(device, regular)
    device.lock() if end == "lock" else device.session.pause(300)
    with pytest.raises(LockedError):
        device.enrol("guest", regular)


def test_an_enrolment_fails_if_the_lock_shuts_during_it(device, regular):
    device.verify(regular[LATER:])
    with pytest.raises(LockedError, match="electrode"):
        device.enrol("guest", np.insert(regular, 2000, LEAD_OFF))
    assert len(device.info().users) == 1


def test_removing_the_user_who_matched_locks_it(device, regular):
    device.verify(regular[LATER:])
    device.enrol("other", waveforms.synthetic(waveforms.steady(60)))
    with pytest.raises(InputError, match="no such user"):
        device.remove("nobody")
    device.remove("wearer")
    assert lock(device).is_locked


def test_no_one_damaged_byte_opens_it(flash):
    used = (
        np.flatnonzero(np.frombuffer(flash[harness.USER_STORE], np.uint8) != 0xFF)
        + harness.USER_STORE.start
    )
    for at in [*used[:100], *used[100:-500:97], *used[-500:]]:
        flash[at] ^= 0x04
        assert lock(harness.device(flash=harness.copy_of(flash))).is_locked, at
        flash[at] ^= 0x04


def test_if_only_the_user_has_decayed_the_key_still_opens_it(flash, regular):
    flash[flash.find(b"wearer")] ^= 1
    device = harness.device(flash=flash)
    assert lock(device).state == LockState.UNREADABLE
    with pytest.raises(LockedError):
        device.enrol("stranger", regular)
    device.unlock(harness.KEY)
    assert len(episodes.list_episodes(device).episodes) == 1
    assert device.enrol("wearer", regular).outcome == Outcome.ACCEPTED


@pytest.mark.parametrize("filler", [0x00, 0xFF])
def test_episodes_stay_locked_when_the_whole_user_store_is_lost(device, flash, filler):
    list(device.run(messages.Monitor(), waveforms.with_pauses(1)))
    flash[harness.USER_STORE] = bytes([filler]) * len(flash[harness.USER_STORE])
    device = harness.device(flash=flash)
    with pytest.raises(LockedError):
        episodes.list_episodes(device)
    device.erase()
    assert episodes.list_episodes(device).episodes == []


def test_settings_are_checked_kept_and_used(flash):
    device = harness.unlocked(flash=flash)
    for bad in (messages.Settings(pause_ms=999), messages.Settings(lock_after_s=9)):
        assert device.session.exchange(messages.Command.CONFIGURE, bad.pack()).status == (
            Status.MALFORMED
        )
    device.configure(messages.Settings(pause_ms=5000, lock_after_s=20))
    device.ask(messages.Command.CONFIGURE, struct.pack("B", 50))
    device = harness.device(flash=flash)
    assert device.info().settings == messages.Settings(50, pause_ms=5000, lock_after_s=20)

    class Bare(messages.Monitor):
        def pack(self):
            return b""

    assert not harness.only(messages.Episode, device.run(Bare(), waveforms.with_pauses(1)))
