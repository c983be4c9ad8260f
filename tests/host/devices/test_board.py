"""Finding an attached board's serial port."""

import pytest
from serial.tools.list_ports_common import ListPortInfo

from heartlock.devices import board


def port(name, location):
    found = ListPortInfo(name, skip_link_detection=True)
    found.vid, found.serial_number, found.location = board.SEGGER_VENDOR_ID, "683", location
    return found


@pytest.mark.parametrize(
    ("uart", "other"),
    [
        (("COM12", "1-2:x.0"), ("COM7", "1-2:x.2")),
        (("/dev/ttyACM1", "1-2:1.2"), ("/dev/ttyACM0", "1-2:1.10")),
        (("/dev/cu.usbmodem6831", None), ("/dev/cu.usbmodem6833", None)),
    ],
)
def test_the_dks_uart_is_its_first_usb_interface(monkeypatch, uart, other):
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [port(*other), port(*uart)])
    assert board.find_board() == uart[0]
