"""A board on a serial port, played by the emulator behind a pseudo-terminal."""

import os
import select
import sys
import threading
from types import SimpleNamespace

import pytest
from serial.tools.list_ports_common import ListPortInfo

import rigs
from heartlock.devices import board
from heartlock.errors import InputError
from system.commands import host

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


@pytest.fixture
def terminal():
    ours, theirs = os.openpty()
    yield SimpleNamespace(ours=ours, port=os.ttyname(theirs))
    os.close(ours)
    os.close(theirs)


@pytest.fixture
def port(terminal):
    emulator = rigs.transport("emu")
    stop = threading.Event()

    def serve():
        while not stop.is_set():
            if select.select([terminal.ours], [], [], 0.05)[0]:
                emulator.write(os.read(terminal.ours, 4096))
                os.write(terminal.ours, emulator.read(0.05))

    thread = threading.Thread(target=serve)
    thread.start()
    yield terminal.port
    stop.set()
    thread.join()


def test_a_board_gives_the_same_events_as_native(port):
    arguments = ("stream-ecg", "--duration", 30, "--json", "--device")
    on_board, native = host(*arguments, port), host(*arguments, "native")
    assert on_board.status == 0
    assert on_board.lines[1:-1] == native.lines[1:-1]
    assert len(on_board.events("beat")) > 40


def test_a_silent_board_is_given_up_on(terminal):
    result = host("info", "--device", terminal.port)
    assert (result.status, "does not answer" in result.err) == (3, True)


def attach(monkeypatch, *ports):
    listing = []
    for device, vendor, serial_number in ports:
        listing.append(ListPortInfo(device, skip_link_detection=True))
        listing[-1].vid, listing[-1].serial_number = vendor, serial_number
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: listing)


def test_the_one_attached_board_is_the_default(monkeypatch):
    attach(monkeypatch, ("COM4", 0x1366, "a"), ("COM3", 0x1366, "a"), ("COM1", None, None))
    assert board.find_board() == "COM3"
    attach(monkeypatch, ("COM3", 0x1366, "a"), ("COM4", 0x1366, "b"))
    with pytest.raises(InputError, match="COM3, COM4"):
        board.find_board()
