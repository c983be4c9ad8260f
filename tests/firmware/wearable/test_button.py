"""The "I feel something" button, pressed at the emulated pins of both chips."""

import numpy as np
import pytest

from heartlock.devices.connect import connect
from heartlock.devices.diary import read_diary
from support import harness, waveforms
from support.chips import CHIPS, levels
from support.commands import host


def flashes(board, seconds):
    """Runs the board, and counts the presses that its LED acknowledges."""
    lit = np.array([False, *levels(board, board.is_button_lit, seconds, 0.05)])
    assert not lit[-1]
    return np.count_nonzero(lit[1:] & ~lit[:-1])


@pytest.mark.parametrize("has_front_end", [True, False])
@pytest.mark.parametrize("chip", CHIPS)
def test_each_press_counts_once_whenever_it_comes_and_however_long(chip, has_front_end):
    board = harness.wearable_of(chip)
    board.front_end.is_plugged_in = has_front_end
    assert flashes(board, 3) == 0
    for number in range(8):
        board.button.press(after=1.025 * number, hold=0.22)
    assert flashes(board, 9) == 8
    board.button.press(hold=4)
    assert flashes(board, 5) == 1
    assert board.front_end.frames_missed == 0


@pytest.mark.thorough
def test_the_nucleo_wakes_for_a_short_tap():
    board = harness.wearable_of("stm32f4")
    board.pause(3)
    board.button.press(hold=0.02)
    board.pause(0.001)
    assert board.is_button_lit()


@pytest.mark.parametrize("time", [-1, 21, "nan"])
def test_a_press_outside_the_recording_is_refused(tmp_path, time):
    record = waveforms.write_csv(tmp_path / "short.csv", waveforms.synthetic(waveforms.steady(25)))
    result = host("stream-ecg", record, "--press", time, "--device", "native")
    assert (result.status, "outside the recording" in result.err) == (2, True)


def stream_with_presses(folder, device, record):
    options = ("--press", 22.5, "--press", 12, "--start", 2, "--device", device, "--state", folder)
    return host("stream-ecg", record, *options).status


def presses_in(connection):
    """Returns the logged times of the presses, each of which must have a strip."""
    presses = read_diary(connection.device).presses
    assert all(press.strip for press in presses)
    return [press.time for press in presses]


def test_a_bench_build_logs_each_press_at_its_place_in_the_stream(tmp_path):
    record = waveforms.write_csv(tmp_path / "me.csv", waveforms.synthetic(waveforms.steady(45)))
    assert stream_with_presses(tmp_path / "state", "native", record) == 0
    with connect("native", tmp_path / "state") as connection:
        assert presses_in(connection) == pytest.approx([10, 20.5], abs=0.01)


def test_a_locked_wearable_logs_each_press(tmp_path):
    record = waveforms.write_csv(tmp_path / "me.csv", waveforms.synthetic(waveforms.steady(45)))
    device = ("--json", "--device", "emu-wearable", "--state", tmp_path / "state")
    key = host("enroll", record, "--user", "me", *device).summary["recovery_key"]
    assert stream_with_presses(tmp_path / "state", "emu-wearable", record) == 1
    assert host("unlock", "--key", key, *device).status == 0
    with connect("emu-wearable", tmp_path / "state") as connection:
        first, second = presses_in(connection)
    assert second - first == pytest.approx(10.5, abs=0.35)
