import struct
import zlib
from dataclasses import replace

import numpy as np
import pytest

from heartlock.errors import DeviceError, InputError, LockedError
from heartlock.link import messages
from heartlock.link.messages import Outcome
from heartlock.model import blob
from heartlock.native import flash_file, model_folders
from heartlock.samples import END, GAP
from support import harness, waveforms

LATER = waveforms.seconds(180)


@pytest.fixture
def flash(regular):
    flash = flash_file.erased_flash()
    result = harness.device(flash=flash).enrol("wearer", regular)
    assert (result.outcome, result.beats) == (Outcome.ACCEPTED, 30)
    return flash


def names(flash):
    return [user.name for user in harness.device(flash=flash).info().users]


def test_after_a_reset_the_wearer_is_accepted_and_another_is_not(flash, regular, arrhythmia):
    device = harness.device(flash=flash)
    accepted, rejected = device.verify(regular[LATER:]), device.verify(arrhythmia)
    assert (accepted.outcome, accepted.name, accepted.beats) == (Outcome.ACCEPTED, "wearer", 4)
    assert (rejected.outcome, rejected.name, rejected.beats) == (Outcome.REJECTED, "", 4)


def test_verification_names_the_best_user_or_keeps_to_the_one_asked_for(flash, regular):
    device = harness.unlocked(flash=flash)
    synthetic = waveforms.synthetic(waveforms.steady(60))
    device.enrol("synthetic", synthetic)
    assert device.verify(synthetic).name == "synthetic"
    assert device.verify(regular[LATER:]).name == "wearer"
    assert device.verify(regular[LATER:], "synthetic").outcome == Outcome.REJECTED
    with pytest.raises(InputError, match="no such user"):
        device.verify(regular, "nobody")


@pytest.mark.parametrize("signal", ["short", "flat", "noise"])
def test_a_poor_signal_gives_no_verdict_and_keeps_the_old_enrolment(flash, regular, signal):
    samples = {
        "short": regular[: waveforms.seconds(2.5)],
        "flat": np.zeros(LATER, np.int32),
        "noise": np.random.default_rng(0).normal(0, 500, LATER).astype(np.int32),
    }[signal]
    device = harness.unlocked(flash=flash)
    assert device.verify(samples).outcome == Outcome.UNDECIDED
    assert device.enrol("wearer", samples).outcome == Outcome.UNDECIDED
    assert device.verify(regular[LATER:]).outcome == Outcome.ACCEPTED


def test_short_recordings_enrol_together(regular):
    pieces = [np.append(regular[start : start + 1500], END) for start in (0, 9000, 18_000)]
    device = harness.device()
    assert device.enrol("wearer", pieces[0]).outcome == Outcome.UNDECIDED
    result = device.enrol("wearer", np.concatenate(pieces))
    assert result.outcome == Outcome.ACCEPTED
    assert 8 <= result.beats < 30


def test_enrolment_gets_past_minutes_without_a_signal(regular):
    samples = np.concatenate([np.full(waveforms.seconds(400), GAP, np.int32), regular])
    assert harness.device().enrol("wearer", samples).outcome == Outcome.ACCEPTED


def test_a_host_that_dies_while_enrolling_leaves_nothing(flash, regular):
    job = harness.unlocked(flash=flash).run(messages.Enrol("other"), regular)
    assert len([next(job) for _ in range(20)]) == 20
    assert names(flash) == ["wearer"]


def test_eight_users_outlast_many_times_the_flash_and_a_ninth_is_refused(flash, regular):
    device = harness.device(flash=flash)
    expected = device.verify(regular[LATER:])
    # Big differences between samples pack badly, so each enrolment takes its maximum size.
    wide = waveforms.synthetic(waveforms.steady(60, 400)) + np.resize([200, -200], 23_950).astype(
        np.int32
    )
    for round_ in range(70):
        assert device.enrol(f"user {round_ % 7}", wide).outcome == Outcome.ACCEPTED
    with pytest.raises(InputError, match="no room"):
        device.enrol("ninth", regular)
    assert names(flash) == [*(f"user {i}" for i in range(7)), "wearer"]
    rebuilt = harness.device(flash=flash, models=renamed_model())
    assert rebuilt.verify(regular[LATER:], "wearer") == expected


def renamed_model():
    return blob.pack(replace(blob.unpack(model_folders.load("default")), name="renamed"))


@pytest.mark.parametrize("kind", ["native", "emu"])
def test_another_model_rebuilds_the_template_that_enrolling_would_give(flash, regular, kind):
    default = blob.unpack(model_folders.load("default"))
    smaller = blob.pack(replace(default, output=default.output[:24]))
    original = harness.device(flash=flash).verify(regular[LATER:])
    fresh = harness.device(models=smaller)
    fresh.enrol("wearer", regular)
    expected = fresh.verify(regular[LATER:])

    assert expected.score != original.score
    assert harness.device(kind, flash, smaller).verify(regular[LATER:]) == expected
    assert harness.device(kind, flash).verify(regular[LATER:]) == original


@pytest.mark.parametrize("name", ["lasso", "block-sparse", "contrastive"])
def test_users_still_match_under_another_method(flash, regular, arrhythmia, name):
    device = harness.device(flash=flash, models=model_folders.load(name))
    assert device.verify(regular[LATER:]).name == "wearer"
    assert device.verify(arrhythmia).outcome == Outcome.REJECTED


@pytest.mark.parametrize("log", [harness.USER_STORE, harness.RHYTHMS, harness.ANOMALIES])
def test_a_newer_store_is_named_and_left_alone_until_an_erase(flash, regular, log):
    header = struct.pack("<4sHHII", b"HLLG", 3, 0, 9, 9)
    at = log.start + 0x8000
    flash[at : at + 20] = header + struct.pack("<I", zlib.crc32(header))
    before = flash[:]
    device = harness.device(flash=flash)
    assert device.info().device.store_status == messages.Status.STORE_NEWER
    with pytest.raises(DeviceError, match="newer firmware"):
        device.enrol("other", regular)
    with pytest.raises(DeviceError, match="newer firmware"):
        device.verify(regular)
    list(device.run(messages.Monitor(), waveforms.with_pauses(1)))
    assert flash[:] == before
    device.erase()
    assert harness.device(flash=flash).enrol("other", regular).outcome == Outcome.ACCEPTED


@pytest.mark.parametrize("kind", ["native", "emu"])
def test_flash_that_other_firmware_filled_is_locked_until_an_erase(regular, kind):
    flash = flash_file.erased_flash()
    flash[:] = np.random.default_rng(0).bytes(len(flash))
    device = harness.device(kind, flash)
    with pytest.raises(LockedError, match="host erase"):
        device.enrol("wearer", regular)
    device.erase()
    assert device.enrol("wearer", regular).outcome == Outcome.ACCEPTED
    assert names(flash) == ["wearer"]


def packed(samples):
    """Packs samples as docs/formats.md describes. Each difference must fit one byte."""
    differences = np.diff(samples)
    assert np.abs(differences).max() < 64
    return bytes(np.where(differences < 0, -2 * differences - 1, 2 * differences).tolist())


@pytest.mark.parametrize("kind", ["native", "emu"])
def test_a_removed_users_name_and_signal_are_gone_from_the_flash(flash, regular, kind):
    synthetic = waveforms.synthetic(waveforms.steady(60), hiss=5)
    trace = packed(synthetic[180:240])
    device = harness.unlocked(kind, flash)
    for _ in range(2):
        device.enrol("someone else", synthetic)
    assert flash[:].count(trace) == 2
    device.remove("someone else")
    assert trace not in flash[:]
    assert b"someone else" not in flash[:]
    assert names(flash) == ["wearer"]
    assert (
        harness.device(flash=flash, models=renamed_model()).verify(regular[LATER:]).name == "wearer"
    )


def test_removing_the_last_user_is_an_erase(flash):
    device = harness.unlocked(flash=flash)
    list(device.run(messages.Monitor(), waveforms.with_pauses(1)))
    device.configure(messages.Settings(pause_ms=2000))
    device.remove("wearer")
    info = harness.device(flash=flash).info()
    assert (info.lock.is_locked, info.users, info.settings) == (False, [], messages.Settings())
    assert len(flash[:].replace(flash_file.ERASED, b"")) < 400  # a few headers, and no signal
