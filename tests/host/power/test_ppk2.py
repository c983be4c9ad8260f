"""`host power-profile` against a simulated PPK2."""

import os
import signal
import sys
import threading

import numpy as np
import pytest
from serial.tools.list_ports_common import ListPortInfo

from support import harness
from support.commands import host
from support.serial_line import serving

if sys.platform == "win32":
    pytest.skip("needs a pseudo-terminal", allow_module_level=True)

from host.power.fake_ppk2 import FakePpk2


def firmware(samples):
    """Each 10 ms: a beat, 1 ms of monitoring at 3 mA, and 2 ms with the link on at 0.6 mA more."""
    within = samples % 1000
    is_busy, has_link = within < 100, within >= 800
    logic = 2 * is_busy | 8 * has_link | samples // 1000 % 2 << 4
    return np.where(is_busy, 3000, 22) + 600 * has_link, logic


def listen(ppk2, *arguments):
    return host("power-profile", "--passive", "--ppk2", ppk2.port, "--json", *arguments)


def test_the_sums_come_out_and_both_files_give_them_again(tmp_path):
    files = [tmp_path / "log.csv", tmp_path / "log.ppk2"]
    outputs = ("--out", files[0], "--out", files[1], "--plot", tmp_path / "log.png")
    with FakePpk2(firmware, was_left_running=True) as ppk2:
        result = listen(ppk2, "--duration", 0.5, "--battery-mah", 100, *outputs)
    summary, mean = result.summary, 300 + 0.9 * 22 + 120
    assert (summary["source"], summary["seconds"], summary["lost_samples"]) == ("measured", 0.5, 0)
    expected = {"mean_ua": mean, "peak_ua": 3000, "uart_ua": 120, "beats": 50, "beat_uj": 9}
    expected["battery_days"] = 100_000 / (mean + 220) / 24
    assert {key: summary[key] for key in expected} == pytest.approx(expected, rel=0.002)
    assert result.events("phase")[2]["charge_uc"] == pytest.approx(150, rel=0.002)
    assert (tmp_path / "log.png").stat().st_size > 10_000
    for file in files:
        again = host("power-profile", "--from", file, "--battery-mah", 100, "--json").summary
        assert again["source"] == "measured"
        assert {key: again[key] for key in expected} == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize(
    ("arguments", "supplied"),
    [
        ((), (1, 3000)),
        (("--mode", "ampere", "--voltage", 3.3), (1, 3300)),
        (("--voltage", 1.8), (2, 1800)),
        (("--voltage", 4.2, "--allow-overvoltage"), (2, 4200)),
    ],
)
def test_it_supplies_only_what_was_asked_for_and_then_switches_off(arguments, supplied):
    with FakePpk2(firmware) as ppk2:
        assert listen(ppk2, "--duration", 0.05, *arguments).status == 0
    assert (ppk2.supplied, ppk2.output, ppk2.is_sampling) == ([supplied], False, False)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--mode", "source"), "needs --voltage"),
        (("--voltage", 3.7), "--allow-overvoltage"),
        (("--voltage", 3000), "in volts"),
        (("--voltage", "nan"), "in volts"),
        (("--voltage", 3, "--out", "log.txt"), ".ppk2"),
        (("--voltage", 3, "--plot", "x.bmp"), ".png"),
        (("--voltage", 3, "--device", "emu"), "cannot measure"),
        (("--battery-mah", -1), "0 or more"),
    ],
)
def test_a_refusal_powers_nothing(arguments, words):
    with FakePpk2(firmware) as ppk2:
        result = listen(ppk2, *arguments)
    assert (result.status, words in result.err, ppk2.supplied) == (2, True, [])


def test_ctrl_c_switches_off_and_keeps_the_log(tmp_path):
    def press_once_sampling(first, data):
        if first > 20_000 and not pressed.is_set():
            pressed.set()
            os.kill(os.getpid(), signal.SIGINT)
        return data

    pressed = threading.Event()
    with FakePpk2(firmware, spoil=press_once_sampling) as ppk2:
        summary = listen(ppk2, "--voltage", 3, "--out", tmp_path / "log.ppk2").summary
    assert (ppk2.output, 0.1 < summary["seconds"] < 10) == (False, True)
    assert host("power-profile", "--from", tmp_path / "log.ppk2", "--json").summary == summary


def test_short_gaps_are_counted_and_long_ones_are_noticed_by_the_clock():
    def spoil(first, data):
        return b"" if 20_000 < first < 90_000 else data[:400] + data[441:]

    with FakePpk2(lambda samples: (np.full(len(samples), 440), 0), spoil=spoil) as ppk2:
        result = listen(ppk2, "--duration", 0.4)
    assert result.summary["lost_samples"] >= 10
    assert result.summary["mean_ua"] == pytest.approx(440, abs=0.3)
    notes = " ".join(note["text"] for note in result.events("note"))
    assert "too long for the PPK2's counter" in notes
    assert "never changed" in notes


def test_one_that_falls_silent_is_a_fault_and_its_log_is_kept(tmp_path):
    with FakePpk2(firmware, spoil=lambda first, data: data * (first < 10_000)) as ppk2:
        result = listen(ppk2, "--out", tmp_path / "log.csv")
    assert (result.status, "Lost the PPK2" in result.err, ppk2.output) == (3, True, False)
    assert host("power-profile", "--from", tmp_path / "log.csv", "--json").summary["seconds"] > 0.09


def test_discovery_passes_over_the_shells_port(monkeypatch):
    with FakePpk2(firmware) as shell, FakePpk2(firmware) as data:
        shell.is_shell = True
        ports = [ListPortInfo(each.port, skip_link_detection=True) for each in (data, shell)]
        for port, location in zip(ports, ["1-1:1.3", "1-1:1.1"], strict=True):
            port.vid, port.pid, port.serial_number, port.location = 0x1915, 0xC00A, "a", location
        monkeypatch.setattr("serial.tools.list_ports.comports", lambda: ports)
        result = host("power-profile", "--passive", "--duration", 0.05, "--json")
        assert result.events("meter")[0]["port"] == data.port
        ports[0].serial_number = "b"
        assert "Several PPK2s" in host("power-profile").err


def test_a_workload_runs_on_the_board_while_it_logs(terminal):
    board = harness.transport("emu")
    with serving(terminal, board) as port, FakePpk2(firmware) as ppk2:
        result = host("power-profile", "--ppk2", ppk2.port, "--device", port, "--duration", 1.5)
        missing = host("power-profile", "--ppk2", ppk2.port)
    assert (result.status, "measured" in result.out) == (0, True)
    assert board.seconds_on()["UART transmitter"] > 0
    assert (missing.status, "--passive" in missing.err, ppk2.output) == (2, True, False)
