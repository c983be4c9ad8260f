"""Further visits of a user, and a wearer whose beats need reading a second way."""

import numpy as np
import pytest

from heartlock.errors import InputError, LockedError
from heartlock.link.messages import COSINE_ONE, Outcome
from heartlock.native import flash_file, model_folders
from heartlock.records import recording
from heartlock.records.selection import Selection
from support import harness, waveforms
from support.commands import host


def visit(person, interval=200):
    waves = waveforms.synthetic_person(person)
    return waveforms.synthetic(waveforms.steady(45, interval), waves=waves, hiss=10)


def with_visits(*people, name="ann", flash=None):
    device = harness.device(flash=flash)
    for number, person in enumerate(people):
        assert device.enrol(name, visit(person), add=number > 0).outcome == Outcome.ACCEPTED
        device.unlock(harness.KEY)
    return device


def test_a_visit_draws_the_template_towards_itself():
    before, after = (with_visits(*people).verify(visit(2)).score for people in ([1], [1, 2]))
    assert after > before + COSINE_ONE // 10


def test_three_visits_are_the_most_and_enrolling_afresh_drops_them():
    device = with_visits(1, 1, 1)
    assert [user.visits for user in device.info().users] == [3]
    with pytest.raises(InputError, match="takes no more"):
        device.enrol("ann", visit(1), add=True)
    device.enrol("ann", visit(1))
    assert [user.visits for user in device.info().users] == [1]


def test_a_visit_needs_the_user_and_an_unlocked_device_and_a_grant_is_not_enough():
    device = with_visits(1)
    with pytest.raises(InputError, match="no such user"):
        device.enrol("bob", visit(2), add=True)
    device.grant()
    device.lock()
    with pytest.raises(LockedError):
        device.enrol("ann", visit(2), add=True)


def test_a_visit_that_is_too_short_changes_nothing():
    device = with_visits(1)
    score = device.verify(visit(1, 190)).score
    assert device.enrol("ann", visit(2)[:900], add=True).outcome == Outcome.UNDECIDED
    assert (device.info().users[0].visits, device.verify(visit(1, 190)).score) == (1, score)


def test_a_new_model_rebuilds_the_template_from_every_visit():
    flash, lasso = flash_file.erased_flash(), model_folders.load("lasso")
    with_visits(1, 2, 3, flash=flash)
    rebuilt = harness.device(flash=flash, models=lasso)
    direct = harness.device(models=lasso)
    for person in (1, 2, 3):
        direct.enrol("ann", visit(person), add=person > 1)
        direct.unlock(harness.KEY)
    for person in (1, 2, 3):
        expected = direct.verify(visit(person)).score
        assert rebuilt.verify(visit(person)).score == pytest.approx(expected, abs=COSINE_ONE / 50)


def test_eight_users_with_three_visits_each_fit():
    flash = flash_file.erased_flash()
    device = harness.device(flash=flash)
    for user in range(8):
        for number in range(3):
            assert device.enrol(f"{user}", visit(user, 300), add=number > 0).beats >= 8
            device.unlock(harness.KEY)
    assert [user.visits for user in harness.device(flash=flash).info().users] == [3] * 8


@pytest.mark.parametrize("device", ["native", "emu-wearable"])
def test_the_command(tmp_path, device):
    record = waveforms.write_csv(tmp_path / "a.csv", visit(1))
    options = ("--device", device, "--state", tmp_path / "state", "--json")
    key = host("enroll", record, "--user", "ann", *options).summary["recovery_key"]
    assert host("enroll", record, "--user", "ann", "--add", *options).status == 1
    host("unlock", "--key", key, *options)
    assert host("enroll", record, "--user", "ann", "--add", *options).summary["visits"] == 2


@pytest.mark.parametrize("model", ["default", "lasso"])
def test_swapped_electrodes_are_accepted_and_a_stranger_upside_down_is_not(
    regular, arrhythmia, model
):
    device = harness.device(models=model_folders.load(model))
    device.enrol("wearer", regular)
    assert device.verify(-regular[waveforms.seconds(180) :]).outcome == Outcome.ACCEPTED
    assert device.verify(-arrhythmia).outcome == Outcome.REJECTED


def test_a_real_recording_with_swapped_electrodes(data):
    device = harness.device()
    device.enrol("ann", recording.read(data / "ecgiddb" / "Person_01" / "rec_1").samples)
    swapped = recording.read(data / "cases" / "signals" / "ann_swapped.npz").samples
    assert device.verify(swapped).outcome == Outcome.ACCEPTED


@pytest.mark.parametrize("model", ["lasso", "block-sparse"])
def test_the_verdict_does_not_depend_on_where_a_recording_starts(data, model):
    samples = recording.read(data / "mitdb" / "117", Selection(duration=150)).samples
    device = harness.device(models=model_folders.load(model))
    device.enrol("wearer", samples)
    starts = np.arange(36, 100, 12)
    verdicts = [device.verify(samples[waveforms.seconds(start) :]) for start in starts]
    assert min(verdict.score for verdict in verdicts) > 0.9 * COSINE_ONE
