"""Faults of the front end and of the processor."""

import struct

import pytest

from heartlock.emulator.machine import Reset
from heartlock.errors import DeviceError
from heartlock.link.messages import LockState, ResetCause, SensorState
from support import harness, waveforms

UNDEFINED = struct.pack("<H", 0xDE00)  # udf
SPIN = struct.pack("<H", 0xE7FE)  # b .
RECURSE = struct.pack("<2H", 0xB5F0, 0xE7FD)  # push {r4-r7, lr}; b to the push


@pytest.mark.parametrize(
    ("fault", "value", "state", "words"),
    [
        ("is_plugged_in", False, SensorState.MISSING, "ADS1292R is missing"),
        ("identity", 0x53, SensorState.WRONG_CHIP, "ADS1292R answers with another"),
        ("gain_error", 0.5, SensorState.FAILED_SELF_TEST, "ADS1292R failed its self-test"),
        ("is_stuck", True, SensorState.STUCK, "ADS1292R is stuck"),
    ],
)
def test_a_bad_front_end_is_named_and_a_mended_one_starts(regular, fault, value, state, words):
    board = harness.wearable_board()
    sound = getattr(board.front_end, fault)
    setattr(board.front_end, fault, value)
    worn = harness.Worn.on(board)
    with pytest.raises(DeviceError, match=words):
        worn.wearable.enrol("wearer", regular)
    for _ in range(12):
        board.pause(1)
        assert worn.device.info().sensor.state == state
    setattr(board.front_end, fault, sound)
    board.pause(10)
    assert worn.device.info().sensor.state == SensorState.RUNNING


def test_a_front_end_that_stops_locks_the_device(regular):
    worn = harness.worn()
    worn.wearable.enrol("wearer", regular)
    worn.wearable.verify(regular[waveforms.seconds(180) :])
    worn.board.front_end.is_stuck = True
    worn.board.pause(3)
    assert worn.device.info().sensor.state == SensorState.STUCK
    worn.board.pause(28)
    assert worn.device.info().lock.state == LockState.MISMATCH


def test_frames_that_are_out_of_step_are_noticed_and_mended():
    worn = harness.worn()
    worn.wearable.wait_for_sensor()
    chip = worn.board.front_end
    ready = chip.on_data_ready
    chip.on_data_ready = lambda: (chip.transfer(b"\0", 4e6), ready())
    worn.board.pause(0.3)
    chip.on_data_ready = ready
    assert worn.device.info().sensor.state == SensorState.STUCK
    worn.board.pause(10)
    assert worn.device.info().sensor.state == SensorState.RUNNING


def reset_after(board, code):
    """Runs `code` in the image, and returns the reset it causes. The reset restores the image."""
    board.recovers, board.hang_seconds = True, 1
    board.pause(3)
    board.processor.write(board.image.function("hl_device_advance_time"), code)
    board.processor.cpu.ctl_flush_tb()
    board.pause(2)
    return harness.Worn.on(board).device.info().reset


def check_fault_records(board):
    where = board.image.function("hl_device_advance_time")
    step = board.image.function("hl_app_step")
    reset = reset_after(board, UNDEFINED)
    assert (reset.cause, reset.pc, reset.fault_status) == (ResetCause.FAULT, where, 1 << 16)
    assert 0 < reset.lr - step < board.image.sizes["hl_app_step"]
    assert reset_after(board, SPIN).cause == ResetCause.WATCHDOG
    overflow = reset_after(board, RECURSE)
    assert (overflow.cause, overflow.pc) == (ResetCause.FAULT, 0)

    for cause, reported in [(Reset.PIN, ResetCause.REQUEST), (Reset.POWER, ResetCause.POWER)]:
        board.reset(cause)
        worn = harness.Worn.on(board)
        assert worn.device.info().reset.cause == reported
        assert worn.wearable.wait_for_sensor().state == SensorState.RUNNING


def test_a_fault_a_hang_and_an_overflow_each_reset_it_and_leave_a_record():
    check_fault_records(harness.wearable_board())
