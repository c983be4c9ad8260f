"""The names that `heartlock` exports."""

import dataclasses
import runpy
import sys

import numpy as np
import pytest

import heartlock
from heartlock.native import flash_file
from heartlock.samples import GAP
from support import harness, waveforms
from support.commands import host
from support.paths import CHECKOUT


def as_recording(samples):
    return heartlock.read_record(samples, rate=250, units="uV")


def beat_times(events):
    return [round(beat.time, 3) for beat in harness.only(heartlock.Beat, events)]


@pytest.fixture
def device():
    with heartlock.Device("native") as opened:
        yield opened


def test_the_example(capsys, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["example"])
    runpy.run_path(CHECKOUT / "examples" / "monitor_and_verify.py", run_name="__main__")
    printed = capsys.readouterr().out
    assert printed.count("a ventricular beat") > 50
    assert "% of the signal was analysed" in printed
    assert printed.endswith("is accepted.\n")
    assert not flash_file.default_folder().exists()


def test_every_exported_name_is_there_and_documented():
    manual = (CHECKOUT / "docs" / "library.md").read_text(encoding="utf-8")
    for name in heartlock.__all__:
        assert getattr(heartlock, name)
        assert f"`{name}" in manual
    assert not hasattr(heartlock, "Connection")


def test_a_stream_is_the_commands(device):
    command = host("stream-ecg", "--start", 20, "--duration", 30, "--device", "native", "--json")
    *events, summary = device.stream(heartlock.read_record(start=20, duration=30))
    assert beat_times(events) == [beat["time"] for beat in command.events("beat")] != []
    assert dataclasses.asdict(summary).items() <= command.summary.items()


def test_users_and_the_lock_last_in_a_state_folder(regular, arrhythmia, tmp_path):
    wearer, stranger = as_recording(regular[:15_000]), as_recording(arrhythmia[:10_000])
    with heartlock.Device("native", state=tmp_path) as device:
        key = device.enroll("me", wearer).recovery_key
    with heartlock.Device("native", state=str(tmp_path)) as device:
        refused = device.verify(stranger)
        assert (bool(refused), refused.verdict, refused.locked) == (False, "rejected", True)
        with pytest.raises(heartlock.LockedError):
            device.enroll("guest", stranger)
        device.unlock(key)
        assert device.enroll("guest", stranger).enrolled
        assert device.verify(wearer, user="me").user == "me"


def test_a_stream_that_was_left_sends_nothing_more(device):
    recording = as_recording(waveforms.synthetic(waveforms.steady(20)))
    left = device.stream(recording)
    next(left)
    whole = device.stream(recording)
    with pytest.raises(heartlock.InputError, match="later call"):
        next(left)
    assert list(whole)[-1].beats == 20
    late = device.stream(recording)
    device.close()
    with pytest.raises(heartlock.InputError, match="closed"):
        next(late)


def test_an_emulated_wearables_times_are_the_recordings(device):
    recording = heartlock.read_record(start=100, duration=5)
    expected = beat_times(device.stream(recording))
    with heartlock.Device("emu-wearable") as wearable:
        next(wearable.stream(recording))  # stops in the middle of a block
        assert set(expected[1:-1]) <= set(beat_times(wearable.stream(recording)))


def test_an_array_keeps_its_gaps_and_is_not_changed():
    values = waveforms.synthetic(waveforms.steady(5)) / 1000
    values[300:310] = np.nan
    before = values.copy()
    samples = heartlock.read_record(values, rate=250, units="mV").samples
    assert np.flatnonzero(samples == GAP).tolist() == list(range(300, 310))
    assert np.array_equal(values, before, equal_nan=True)


@pytest.mark.parametrize(
    ("source", "words"),
    [(np.ones(500), "rate"), (np.ones((500, 2)), "one channel"), (["a"], "numbers")],
)
def test_an_array_that_cannot_be_used(source, words):
    with pytest.raises(heartlock.InputError, match=words):
        heartlock.read_record(source)
