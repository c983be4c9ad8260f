"""`host power-profile` on the emulator."""

import struct

import pytest

from heartlock.emulator.cycles import CycleCounter
from heartlock.power import estimate, log
from support import harness
from support.commands import host

CODE, RAM = 0x30000, 0x20030000


def profile(*arguments):
    result = host("power-profile", "--json", *arguments)
    return result.summary | {each["phase"]: each for each in result.events("phase")}


def test_cycles_follow_the_table():
    code = struct.pack(
        "<9H",
        0xB510,  # push {r4, lr}        3
        0x680A,  # ldr r2, [r1]         2
        0x684B,  # ldr r3, [r1, #4]     1
        0x600A,  # str r2, [r1]         1
        *(0xE9D1, 0x2300),  # ldrd r2, r3, [r1]    3
        0x3801,  # subs r0, #1          1
        0xD1F8,  # bne to the first ldr 1, and 2 if taken
        0xBD10,  # pop {r4, pc}         3
    )
    board = harness.transport("emu")
    board.processor.write(CODE, code)
    counter = CycleCounter(board)
    board.processor.call(CODE, 100, RAM)
    assert counter.cycles == 3 + 100 * (2 + 1 + 1 + 3 + 1 + 1) + 99 * 2 + 3


def test_the_estimate_is_the_sum_of_its_assumptions(regular):
    worn = harness.worn()
    worn.board.has_cable = False
    worn.board.electrodes.play(regular)
    worn.board.pause(8)
    before, meter = worn.board.seconds_on(), estimate.Estimator(worn.board)
    counter = CycleCounter(worn.board)
    with log.keep(meter.origin, 10, [], None) as kept, meter.logging(kept.add):
        worn.board.pause(5)
    spi = worn.board.seconds_on()["SPI"] - before["SPI"]
    assert spi == pytest.approx(5 * 250 * 9e-6, rel=0.01)
    charge = 3.16 * 5 + 1040 * spi + 3340 * counter.cycles / 64e6
    assert kept.totals.mean == pytest.approx(charge / 5, rel=0.005)


def test_the_wearable_monitors_within_its_budget_and_everything_says_estimated(tmp_path):
    files = ("--out", tmp_path / "log.csv", "--out", tmp_path / "log.ppk2")
    summary = profile("--duration", 8, "--budget-ua", 30, *files)
    assert (summary["source"], summary["over_budget"], summary["uart_ua"]) == (
        "estimated",
        False,
        0,
    )
    assert 10 < summary["beats"] < 20
    assert summary["monitor"]["mean_ua"] > summary["authentication"]["mean_ua"] == 0
    for file in files[1::2]:
        result = host("power-profile", "--from", file, "--budget-ua", 5)
        assert (result.status, "estimate, not a measurement" in result.out) == (1, True)
        assert "3.16 uA" in result.out


@pytest.mark.parametrize(
    ("front_end", "extra_ua", "limit_ua"),
    [("ads1292r", 220, 13), ("AD8232", 170, 15), ("max30003", 100, 11)],
)
def test_each_front_end_is_charged_its_own_current(regular_file, front_end, extra_ua, limit_ua):
    result = host(
        "power-profile", regular_file, "--duration", 8, "--front-end", front_end, "--json"
    )
    summary = result.summary
    assert (summary["extra_ua"], summary["mean_ua"] < limit_ua) == (extra_ua, True)
    assert f"the {front_end.upper()}: {extra_ua} uA" in result.out


@pytest.mark.parametrize(
    ("switch", "microamps"), [("erratum 246", 350), ("analogue converter", 1500)]
)
def test_what_firmware_leaves_on_is_charged(switch, microamps):
    board = harness.transport("emu")
    board.has_cable = False
    board.pause(8)
    assert not board.switches()[switch].is_on
    board.switches()[switch].turn(on=True)
    meter = estimate.Estimator(board)
    with log.keep(meter.origin, 10, [], None) as kept, meter.logging(kept.add):
        board.pause(2)
    assert kept.totals.mean == pytest.approx(microamps + 3.16, abs=1)


def test_a_bench_build_shows_its_uart_apart_and_idles_without_it():
    busy = profile("--device", "emu", "--duration", 5)
    idle = profile("--device", "emu", "--duration", 5, "--workload", "idle")
    assert 590 < busy["uart_ua"] < busy["mean_ua"] < busy["uart_ua"] + 40
    assert idle["mean_ua"] == pytest.approx(3.16, abs=0.2)


@pytest.mark.parametrize("device", ["emu", "emu-wearable"])
def test_decisions_are_counted_and_priced(regular_file, device):
    summary = profile(regular_file, "--workload", "verify", "--device", device, "--duration", 9)
    assert summary["decisions"] in (1, 2, 3)
    assert 30 < summary["decision_uj"] < 200


def test_following_the_wearer_costs_something(regular_file):
    summary = profile(regular_file, "--workload", "watch", "--duration", 8)
    assert summary["decisions"] == summary["uart_ua"] == 0 < summary["authentication"]["mean_ua"]


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (("--device", "native"), 2, "Only the emulator"),
        (("--device", "COM9"), 3, "No PPK2"),
        (("--voltage", 3), 3, "No PPK2"),
        (("--duration", 0), 2, "more than 0"),
        (("--device", "emu", "--front-end", "max30003"), 2, "emu-wearable"),
    ],
)
def test_refusals(arguments, status, words):
    result = host("power-profile", *arguments)
    assert (result.status, words in result.err) == (status, True)


@pytest.mark.accuracy
def test_the_samples_first_minute_with_its_two_strips_stays_within_20_ua():
    summary = profile("--duration", 60, "--budget-ua", 20)
    assert (summary["over_budget"], summary["storage"]["mean_ua"] > 5) == (False, True)
