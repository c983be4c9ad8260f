"""The emulator refuses what the chip would not accept. Each case runs as real Thumb code."""

import signal
import struct

import pytest

from heartlock.devices.client import ProtocolClient
from heartlock.emulator.board import STORE_START
from heartlock.emulator.counter import Stage, StageCounter
from heartlock.emulator.registers import ChipRuleError
from heartlock.errors import DeviceError
from heartlock.link import frames, messages
from support import harness

CODE = 0x30000
RAM = 0x20030000
STORE_WORD = struct.pack("<2H", 0x6001, 0x4770)  # str r1, [r0]; bx lr
STORE_BYTE = struct.pack("<2H", 0x7001, 0x4770)  # strb r1, [r0]; bx lr
SPIN = struct.pack("<H", 0xE7FE)  # b .

WRITE_ENABLE = (0x4001E504, 1)
ERASE_ENABLE = (0x4001E504, 2)
ERASE_SLICE = (0x4001E518, STORE_START)
SEND_FROM_RAM = [(0x40002544, RAM), (0x40002548, 4), (0x40002008, 1)]


def run(code, *calls):
    board = harness.transport("emu")
    board.processor.write(CODE, code)
    for arguments in calls:
        board.processor.call(CODE, *arguments)
    board.pause(0.01)
    return board


@pytest.mark.parametrize(
    ("writes", "complaint"),
    [
        ([(0x40002ABC, 1)], "no 4-byte register"),
        ([(0x40023000, 1)], "faulted"),
        ([(0x100, 1)], "faulted"),
        ([(0x4000253C, 1)], "cannot be written"),
        ([(0x40002514, 9)], "pins cannot change"),
        ([(0x40002500, 0)], "disabled before it had stopped"),
        ([(0x40002544, 0x100), *SEND_FROM_RAM[1:]], "only RAM"),
        ([(0x40002524, 0x01D60000), *SEND_FROM_RAM], "BAUDRATE"),
        ([(0x40000004, 1), *SEND_FROM_RAM], "needs the crystal"),
        ([*SEND_FROM_RAM, (RAM, 1)], "changed before ENDTX"),
        ([*SEND_FROM_RAM, SEND_FROM_RAM[-1]], "before the last transfer ended"),
        ([(0x40011508, 7)], "while it runs"),
        ([(STORE_START, 0)], "without write enabled"),
        ([WRITE_ENABLE, (STORE_START + 2, 0)], "aligned"),
        ([WRITE_ENABLE, (STORE_START, 0), (STORE_START, 1)], "would set bits"),
        ([WRITE_ENABLE, *[(STORE_START, 0)] * 3], "3 times"),
        ([(0x4001E508, STORE_START)], "without erase enabled"),
        ([ERASE_ENABLE, (0x4001E508, STORE_START + 4)], "start of a page"),
        ([ERASE_ENABLE, ERASE_SLICE, WRITE_ENABLE, (STORE_START, 0)], "before its erase was"),
        ([ERASE_ENABLE, (0x4001E508, 0)], "outside the stored data"),
    ],
)
def test_refuses(writes, complaint):
    with pytest.raises(ChipRuleError, match=complaint):
        run(STORE_WORD, *writes)


def test_refuses_a_byte_write_to_a_register():
    with pytest.raises(ChipRuleError, match="no 1-byte register"):
        run(STORE_BYTE, WRITE_ENABLE)


def test_an_erase_takes_its_time_and_allows_writing_again():
    write, erase = [WRITE_ENABLE, (STORE_START, 0)], [ERASE_ENABLE, (0x4001E508, STORE_START)]
    board = run(STORE_WORD, *write, *write, *erase, *write)
    assert board.seconds_on()["flash controller"] == pytest.approx(0.085 + 3 * 41e-6)


def test_firmware_that_hangs_is_stopped():
    board = harness.transport("emu")
    board.hang_seconds = 0.05
    board.processor.write(board.image.function("hl_command_run"), SPIN)
    with pytest.raises(ChipRuleError, match="hangs"):
        ProtocolClient(board, "emu")


def test_ctrl_c_inside_the_emulator_waits_for_the_exchange_and_is_not_lost(monkeypatch):
    board = harness.transport("emu")
    device = ProtocolClient(board, "emu")
    put = board.uarte.put

    def interrupted(name, value):
        if name == "TASKS_STARTTX":
            signal.raise_signal(signal.SIGINT)
        put(name, value)

    monkeypatch.setattr(board.uarte, "put", interrupted)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        device.info()
    signal.signal(signal.SIGINT, previous)
    assert board.to_host


def test_the_link_sleeps_when_quiet_and_a_preamble_wakes_it():
    board = harness.transport("emu")
    device = ProtocolClient(board, "emu")
    board.pause(600)
    assert 2 < board.seconds_on()["UART receiver"] <= board.seconds_on()["crystal"] < 3.5

    hello = messages.Header(1, messages.Command.HELLO, 1).pack() + b"abcd"
    board.write(frames.encode(hello) + bytes(messages.TRAILER_SIZE))
    assert board.read(5) == b""
    assert device.info().device.board == "nrf52840_dk"


def test_without_a_cable_the_line_is_not_watched_and_a_new_one_is_noticed():
    board = harness.transport("emu")
    board.has_cable = False
    board.pause(60)
    assert board.seconds_on()["pin watch"] == 0
    board.has_cable = True
    assert ProtocolClient(board, "emu").info().device.board == "nrf52840_dk"


def test_counts_are_exact_through_loops_wide_instructions_and_it_blocks():
    code = struct.pack(
        "<8H",
        *(0xF101, 0x0101),  # add.w r1, r1, #1
        0x3801,  # subs r0, #1
        0xBF08,  # it eq
        0x2200,  # moveq r2, #0
        0x2800,  # cmp r0, #0
        0xD1F8,  # bne to the start
        0x4770,  # bx lr
    )
    board = run(code)
    stage = Stage("test", "loop")
    counter = StageCounter(board, {}, stage)
    board.processor.call(CODE, 1000)
    assert counter.take()[stage].instructions == 6 * 1000 + 1
    assert counter.take() == {}


def test_a_stage_whose_function_is_missing_is_an_error_unless_it_is_optional():
    board = harness.transport("emu")
    stage = Stage("test", "stage")
    stages = {"hl_monitor_feed": stage, "hl_renamed": stage, "hl_absent": stage}
    with pytest.raises(DeviceError, match="no function hl_renamed, so"):
        StageCounter(board, stages, stage, optional={"hl_absent"})
    assert StageCounter(board, stages, stage, optional={"hl_absent", "hl_renamed"}).take() == {}
