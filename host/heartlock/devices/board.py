"""A board on a serial port."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager

import serial
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from heartlock.errors import DeviceError, InputError
from heartlock.link.session import BAUD_RATE

SEGGER_VENDOR_ID = 0x1366
ST_VENDOR_ID = 0x0483

# The ST-LINK/V2-1's product IDs. Many other devices share ST's vendor ID.
_ST_LINK_PRODUCT_IDS = (0x374B, 0x3752)

# The DK's J-Link can damage a write that is longer than one USB packet.
_WRITE_SIZE_MAX = 64
_BITS_PER_BYTE = 10  # with the start and stop bits
_WRITE_TIMEOUT = 2.0  # seconds


def _usb_order(port: ListPortInfo) -> tuple[list[int], ListPortInfo]:
    """The numbers in a location such as 1-2:1.0. On macOS both ports have the same, or none."""
    return [int(number) for number in re.findall(r"\d+", port.location or "")], port


def find_board() -> str | None:
    """Returns the serial port of the attached board, or None. Several boards are an error.

    A DK may have two ports. Its UART is the first USB interface, whatever their names.
    """
    first_ports: dict[str | None, str] = {}
    for port in sorted(list_ports.comports(), key=_usb_order):
        is_st_link = port.vid == ST_VENDOR_ID and port.pid in _ST_LINK_PRODUCT_IDS
        if port.vid == SEGGER_VENDOR_ID or is_st_link:
            first_ports.setdefault(port.serial_number, port.device)
    if len(first_ports) > 1:
        ports = ", ".join(first_ports.values())
        raise InputError(f"Several boards are attached ({ports}). Choose one with --device.")
    return next(iter(first_ports.values()), None)


class SerialTransport:
    """A `Transport` over a serial port. Raises DeviceError if the port fails."""

    def __init__(self, port: str) -> None:
        try:
            # Opening asserts DTR, without which the J-Link leaves the lines floating.
            self._serial = serial.Serial(
                port, BAUD_RATE, write_timeout=_WRITE_TIMEOUT, exclusive=True
            )
        except (OSError, ValueError) as error:
            raise DeviceError(
                f"Cannot open {port}: {error}.\n"
                "--device takes emu, emu-wearable, native or a serial port that is not in use."
            ) from error

    def write(self, data: bytes) -> None:
        """Sends `data` one USB packet at a time, no faster than the baud rate."""
        with self._reporting_loss():
            for start in range(0, len(data), _WRITE_SIZE_MAX):
                piece = data[start : start + _WRITE_SIZE_MAX]
                self._serial.write(piece)
                time.sleep(len(piece) * _BITS_PER_BYTE / BAUD_RATE)

    def read(self, timeout: float) -> bytes:
        """Returns bytes as soon as any arrive, or no bytes after `timeout` seconds."""
        with self._reporting_loss():
            if self._serial.timeout != timeout:
                self._serial.timeout = timeout
            return bytes(self._serial.read(max(1, self._serial.in_waiting)))

    def pause(self, seconds: float) -> None:
        """Sleeps, since a board runs in real time."""
        time.sleep(seconds)

    def close(self) -> None:
        """Releases the port for other programs."""
        self._serial.close()

    @contextmanager
    def _reporting_loss(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise DeviceError(f"Lost {self._serial.port}: {error}. Check the cable.") from error
