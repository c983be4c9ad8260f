"""A board on a serial port, simulated by the emulator behind a pseudo-terminal."""

import signal
import sys

import pytest
from serial.tools.list_ports_common import ListPortInfo

from heartlock.cli.views.monitor_report import MonitorReport
from heartlock.devices import board
from heartlock.errors import InputError
from heartlock.records import recording
from support import harness, waveforms
from support.commands import host
from support.serial_line import serving

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


@pytest.fixture
def port(terminal):
    with serving(terminal, harness.transport("emu")) as name:
        yield name


def test_a_wearable_takes_no_record_and_streams_until_ctrl_c(
    terminal, regular, regular_file, tmp_path, monkeypatch
):
    wearable = harness.wearable_board()
    wearable.electrodes.play(regular)
    with serving(terminal, wearable, idle_seconds=0.25) as port:
        refused = host("verify", regular_file, "--device", port)
        timed = host("stream-ecg", "--duration", 4, "--json", "--device", port)
        monkeypatch.setattr(MonitorReport, "refresh", lambda *_: signal.raise_signal(signal.SIGINT))
        stopped = host("stream-ecg", "--save", tmp_path / "live", "--json", "--device", port)
    assert (refused.status, "only from its sensor" in refused.err) == (2, True)
    assert (timed.status, "USB isolator" in timed.err) == (0, True)
    assert 4 <= timed.summary["duration"] < 6
    saved = recording.read(tmp_path / "live").samples
    assert len(saved) / 250 == stopped.summary["duration"] > 0
    assert waveforms.place_of(saved, regular) is not None


def test_a_board_gives_the_same_events_as_native(port):
    arguments = ("stream-ecg", "--duration", 30, "--json", "--device")
    on_board, native = host(*arguments, port), host(*arguments, "native")
    assert on_board.status == 0
    assert on_board.lines[1:-1] == native.lines[1:-1]
    assert len(on_board.events("beat")) > 40


def test_a_silent_board_is_given_up_on(terminal, monkeypatch):
    monkeypatch.setenv("HEARTLOCK_REPLY_TIMEOUT", "0.05")
    result = host("info", "--device", terminal.port)
    assert (result.status, "does not answer" in result.err) == (3, True)


def attach(monkeypatch, *ports):
    listing = []
    for device, vendor, serial_number in ports:
        listing.append(ListPortInfo(device, skip_link_detection=True))
        listing[-1].vid, listing[-1].pid, listing[-1].serial_number = vendor, 0x374B, serial_number
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: listing)


def test_the_one_attached_board_is_the_default(monkeypatch):
    attach(monkeypatch, ("COM4", 0x1366, "a"), ("COM3", 0x1366, "a"), ("COM1", None, None))
    assert board.find_board() == "COM3"
    attach(monkeypatch, ("COM3", 0x1366, "a"), ("COM4", 0x0483, "b"))
    with pytest.raises(InputError, match="COM3, COM4"):
        board.find_board()
