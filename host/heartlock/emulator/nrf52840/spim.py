"""SPIM0, wired to the DK's Arduino header."""

from collections.abc import Callable

from heartlock.emulator.nrf52840.gpio import P1, Gpio
from heartlock.emulator.nrf52840.peripheral import Peripheral
from heartlock.emulator.processor import Processor
from heartlock.emulator.timeline import Switch, Timeline

_PINS = {"PSEL_MOSI": P1 + 13, "PSEL_MISO": P1 + 14, "PSEL_SCK": P1 + 15}
_ENABLED = 7
_MODE_1 = 0x2
_ARRAY_LIST = 1
_HERTZ = {0x02000000 << step: 125e3 * (1 << step) for step in range(7)}


class Spim(Peripheral):
    """The SPI master, in mode 1 only.

    `slave` takes the bytes sent and the clock rate in Hz. It returns the bytes received, or None if
    nothing drives MISO.
    """

    NAME = "SPIM0"
    BASE = 0x40003000
    REGISTERS = {
        "TASKS_START": 0x010,
        "EVENTS_END": 0x118,
        "ENABLE": 0x500,
        "PSEL_SCK": 0x508,
        "PSEL_MOSI": 0x50C,
        "PSEL_MISO": 0x510,
        "FREQUENCY": 0x524,
        "RXD_PTR": 0x534,
        "RXD_MAXCNT": 0x538,
        "RXD_LIST": 0x540,
        "TXD_PTR": 0x544,
        "TXD_MAXCNT": 0x548,
        "CONFIG": 0x554,
    }
    RESET_VALUES = dict.fromkeys(_PINS, 0xFFFFFFFF) | {"FREQUENCY": 0x04000000}

    def __init__(self, timeline: Timeline, processor: Processor, gpio: Gpio) -> None:
        super().__init__(timeline)
        self.slave: Callable[[bytes, float], bytes | None] = lambda _sent, _hertz: None
        self.busy = Switch(timeline)
        self._processor = processor
        self._gpio = gpio

    def write_psel_sck(self, _: int) -> None:
        """Refuses to change a pin while the SPIM is enabled."""
        self.require(self.values["ENABLE"] != _ENABLED, "pins cannot change while it is enabled")

    write_psel_mosi = write_psel_miso = write_psel_sck

    def write_enable(self, value: int) -> None:
        """Checks that the header's SPI pins are selected and configured."""
        self.require(value == _ENABLED, f"ENABLE {value} is not the SPIM's")
        for register, pin in _PINS.items():
            self.require(self.values[register] == pin, f"{register} is not the header's pin")
        idle = [self._gpio.output(_PINS[name]) for name in ("PSEL_SCK", "PSEL_MOSI")]
        self.require(idle == [False, False], "SCK and MOSI must be low outputs")
        self.require(self._gpio.is_input(_PINS["PSEL_MISO"]), "MISO must be an input")

    def write_frequency(self, value: int) -> None:
        """Accepts 125 kHz to 8 MHz, between transfers."""
        self.require(value in _HERTZ, f"FREQUENCY {value:#x} is not one of SPIM0's")
        self.require(not self.busy.is_on, "FREQUENCY changed during a transfer")

    def write_tasks_start(self, _: int) -> None:
        """Starts a transfer. In ArrayList mode, RXD.PTR advances past the buffer."""
        values = self.values
        self.require(not self.busy.is_on, "START came before the last transfer ended")
        self.require(values["ENABLE"] == _ENABLED, "a transfer began while it was disabled")
        self.require(values["CONFIG"] == _MODE_1, "the front end needs mode 1, MSB first")
        source = self.dma_buffer(values["TXD_PTR"], values["TXD_MAXCNT"])
        target = self.dma_buffer(values["RXD_PTR"], values["RXD_MAXCNT"])
        sent = self._processor.read(source.start, len(source)) if source else b""
        sent = sent.ljust(len(target), b"\0")
        if values["RXD_LIST"] == _ARRAY_LIST:
            values["RXD_PTR"] = target.stop
        hertz = _HERTZ[values["FREQUENCY"]]
        self.busy.turn(on=True)
        self.timeline.after(8 * len(sent) / hertz, lambda: self._end(sent, hertz, target))

    def _end(self, sent: bytes, hertz: float, target: range) -> None:
        received = self.slave(sent, hertz)
        if received is None:
            received = bytes([0xFF * self._gpio.senses_high(_PINS["PSEL_MISO"])]) * len(sent)
        self._processor.write(target.start, received[: len(target)])
        self.busy.turn(on=False)
        self.signal("EVENTS_END")
