"""SPIM0, wired to the front end."""

from heartlock.emulator.front_ends.chip import FrontEnd
from heartlock.emulator.nrf52840.gpio import Gpio
from heartlock.emulator.nrf52840.peripheral import Peripheral
from heartlock.emulator.processor import Processor
from heartlock.emulator.timeline import Switch, Timeline
from heartlock.native.wiring import Wiring

FLOATING_BYTE = 0xA5  # what MISO reads as with no driver and no pull

_SIGNALS = {"PSEL_MOSI": "mosi", "PSEL_MISO": "miso", "PSEL_SCK": "sck"}
_ENABLED = 7
_ARRAY_LIST = 1
_HERTZ = {0x02000000 << step: 125e3 * (1 << step) for step in range(7)}


class Spim(Peripheral):
    """The SPI master."""

    NAME = "SPIM0"
    BASE = 0x40003000
    IRQ = 3
    REGISTERS = {
        "TASKS_START": 0x010,
        "EVENTS_END": 0x118,
        "INTENSET": 0x304,
        "INTENCLR": 0x308,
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
    RESET_VALUES = dict.fromkeys(_SIGNALS, 0xFFFFFFFF) | {"FREQUENCY": 0x04000000}

    def __init__(
        self, timeline: Timeline, processor: Processor, gpio: Gpio, wiring: Wiring
    ) -> None:
        super().__init__(timeline)
        self.slave: FrontEnd | None = None
        self.busy = Switch(timeline)
        self._processor = processor
        self._gpio = gpio
        self._wiring = wiring

    def write_psel_sck(self, _: int) -> None:
        """Refuses to change a pin while the SPIM is enabled."""
        self.require(self.values["ENABLE"] != _ENABLED, "pins cannot change while it is enabled")

    write_psel_mosi = write_psel_miso = write_psel_sck

    def write_enable(self, value: int) -> None:
        """Checks that the board's SPI pins are selected and configured."""
        self.require(value == _ENABLED, f"ENABLE {value} is not the SPIM's")
        for register, signal in _SIGNALS.items():
            is_wired = self.values[register] == self._wiring.pin(signal)
            self.require(is_wired, f"{register} is not the board's pin")
        idle = [self._gpio.output(self.values[name]) for name in ("PSEL_SCK", "PSEL_MOSI")]
        self.require(idle == [False, False], "SCK and MOSI must be low outputs")
        self.require(self._gpio.is_input(self.values["PSEL_MISO"]), "MISO must be an input")

    def write_frequency(self, value: int) -> None:
        """Accepts 125 kHz to 8 MHz, between transfers."""
        self.require(value in _HERTZ, f"FREQUENCY {value:#x} is not one of SPIM0's")
        self.require(not self.busy.is_on, "FREQUENCY changed during a transfer")

    def write_tasks_start(self, _: int) -> None:
        """Starts a transfer. In ArrayList mode, RXD.PTR advances past the buffer."""
        values = self.values
        self.require(not self.busy.is_on, "START came before the last transfer ended")
        self.require(values["ENABLE"] == _ENABLED, "a transfer began while it was disabled")
        mode, is_lsb_first = divmod(values["CONFIG"], 2)
        suits_slave = self.slave is None or mode in self.slave.SPI_MODES
        self.require(suits_slave and not is_lsb_first, "the front end needs another mode")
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
        received = self.slave.transfer(sent, hertz) if self.slave else None
        if received is None:
            miso, gpio = self.values["PSEL_MISO"], self._gpio
            byte = 0xFF * gpio.senses_high(miso) if gpio.is_pulled(miso) else FLOATING_BYTE
            received = bytes([byte]) * len(sent)
        self._processor.write(target.start, received[: len(target)])
        self.busy.turn(on=False)
        self.signal("EVENTS_END")
