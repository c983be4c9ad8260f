"""The wall clock through each kind of reset, on both chips."""

import pytest

from firmware.wearable.scenario import NOW
from firmware.wearable.test_faults import SPIN, UNDEFINED, reset_after
from heartlock.devices.diary import read_diary
from heartlock.emulator.machine import Reset
from heartlock.link.messages import ResetCause
from support import harness
from support.chips import CHIPS

pytestmark = pytest.mark.parametrize("chip", CHIPS)

# The emulated STM32's watchdog is as fast as the datasheet allows; the firmware assumes typical.
WATCHDOG_ERROR_SECONDS = {"nrf52840": 0, "stm32f4": 3.83}


def clock_of(board):
    return harness.Worn.on(board).device.info().clock.clock_ms / 1000


def with_clock_set(chip):
    """Returns a board, and a function that gives its clock's error in seconds."""
    board = harness.wearable_of(chip)
    harness.Worn.on(board).device.set_clock(NOW)
    origin = NOW - board.timeline.now
    return board, lambda: clock_of(board) - (origin + board.timeline.now)


def test_it_runs_on_through_the_pin_a_fault_and_the_watchdog(chip):
    board, error = with_clock_set(chip)
    board.pause(5)
    board.reset(Reset.PIN)
    assert -0.25 < error() < 0.01
    assert reset_after(board, UNDEFINED).cause == ResetCause.FAULT
    before = error()
    assert -0.5 < before < 0.01
    assert reset_after(board, SPIN).cause == ResetCause.WATCHDOG
    assert error() - before == pytest.approx(WATCHDOG_ERROR_SECONDS[chip], abs=0.25)


def test_a_loss_of_power_loses_it_even_if_ram_is_intact(chip):
    board, _ = with_clock_set(chip)
    address = board.image.symbols["kept_clock"]
    record = board.processor.read(address, 16)
    board._reset_chip(Reset.POWER)
    board.processor.write(address, record)
    assert clock_of(board) == 0
    board.reset(Reset.PIN)
    assert clock_of(board) == 0


def test_corrupted_ram_loses_it(chip):
    board, _ = with_clock_set(chip)
    address = board.image.symbols["kept_clock"] + 3
    board.processor.write(address, bytes([board.processor.read(address, 1)[0] ^ 0x10]))
    board.reset(Reset.PIN)
    assert clock_of(board) == 0


def test_the_diary_dates_the_break_of_a_reset_but_not_of_a_loss_of_power(chip):
    board, _ = with_clock_set(chip)
    for cause in (Reset.PIN, Reset.POWER, None):
        board.pause(4)
        board.button.press()  # which is written to the diary at once
        board.pause(3)
        if cause:
            board.reset(cause)
    diary = read_diary(harness.Worn.on(board).device)
    assert [each.cause for each in diary.breaks] == ["request", "power"]
    first, second, third = (press.clock for press in diary.presses)
    assert (second - first, third) == (pytest.approx(7, abs=0.6), None)
