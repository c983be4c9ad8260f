"""UARTE0, wired to the host."""

from heartlock.emulator.nrf52840.clocks import Clock
from heartlock.emulator.nrf52840.gpio import Gpio
from heartlock.emulator.nrf52840.peripheral import Peripheral
from heartlock.emulator.processor import Processor
from heartlock.emulator.timeline import Switch, Timeline
from heartlock.link.session import BAUD_RATE
from heartlock.native.wiring import Wiring

_BYTE_SECONDS = 10 / BAUD_RATE
_STOP_SECONDS = 5 * _BYTE_SECONDS
_BAUD_1M = 0x10000000
_DISABLED = 0
_ENABLED = 8
_DISCONNECTED = 0xFFFFFFFF
_ENDRX_STARTRX = 1 << 5


class Uarte(Peripheral):
    """The UART with EasyDMA, at 1 Mbaud only. Sent bytes are appended to `to_host`."""

    NAME = "UARTE0"
    BASE = 0x40002000
    IRQ = 2
    REGISTERS = {
        "TASKS_STARTRX": 0x000,
        "TASKS_STOPRX": 0x004,
        "TASKS_STARTTX": 0x008,
        "TASKS_STOPTX": 0x00C,
        "EVENTS_ENDRX": 0x110,
        "EVENTS_ENDTX": 0x120,
        "EVENTS_RXTO": 0x144,
        "EVENTS_RXSTARTED": 0x14C,
        "EVENTS_TXSTOPPED": 0x158,
        "SHORTS": 0x200,
        "INTEN": 0x300,
        "INTENSET": 0x304,
        "INTENCLR": 0x308,
        "ENABLE": 0x500,
        "PSEL_TXD": 0x50C,
        "PSEL_RXD": 0x514,
        "BAUDRATE": 0x524,
        "RXD_PTR": 0x534,
        "RXD_MAXCNT": 0x538,
        "RXD_AMOUNT": 0x53C,
        "TXD_PTR": 0x544,
        "TXD_MAXCNT": 0x548,
    }
    RESET_VALUES = {"PSEL_TXD": _DISCONNECTED, "PSEL_RXD": _DISCONNECTED, "BAUDRATE": 0x04000000}
    READ_ONLY = frozenset({"RXD_AMOUNT"})

    def __init__(
        self,
        timeline: Timeline,
        processor: Processor,
        clock: Clock,
        port: Gpio,
        wiring: Wiring,
        to_host: bytearray,
    ) -> None:
        super().__init__(timeline)
        self._processor = processor
        self._clock = clock
        self._port = port
        self._tx_pin, self._rx_pin = wiring.required_pin("uart_tx"), wiring.required_pin("uart_rx")
        self.receiver = Switch(timeline)
        self.transmitter = Switch(timeline)
        self._to_host = to_host
        self._from_host = bytearray()
        self._rx_buffer = range(0)  # empty while no transfer is under way
        self._rx_filled = 0

    def receive(self, data: bytes) -> None:
        """Queues bytes from the host. As on the chip, bytes that arrive with no buffer are lost."""
        line_was_idle = not self._from_host
        self._from_host += data
        if line_was_idle:
            self._queue_arrival()

    def write_enable(self, value: int) -> None:
        """Refuses to disable the UARTE during a transfer."""
        self.require(value in (_DISABLED, _ENABLED), f"ENABLE {value} is not the UARTE's")
        busy = self.receiver.is_on or self.transmitter.is_on
        self.require(value == _ENABLED or not busy, "it was disabled before it had stopped")

    def write_psel_txd(self, _: int) -> None:
        """Refuses to change a pin while the UARTE is enabled."""
        self.require(self.values["ENABLE"] == _DISABLED, "pins cannot change while it is enabled")

    write_psel_rxd = write_psel_txd

    def write_shorts(self, value: int) -> None:
        """Accepts only ENDRX_STARTRX."""
        self.require(not value & ~_ENDRX_STARTRX, f"SHORTS {value:#x} is not modelled")

    def write_tasks_startrx(self, _: int) -> None:
        """Starts receiving into the buffer at RXD.PTR."""
        self.require(not self._rx_buffer, "STARTRX came before the last transfer ended")
        wired = self.values["PSEL_RXD"] == self._rx_pin and self._port.is_input(self._rx_pin)
        self.require(
            wired, f"the host's data arrives on pin {self._rx_pin}, which must be an input"
        )
        self._rx_buffer = self._begin_transfer("RXD")
        self._rx_filled = 0
        self.receiver.turn(on=True)
        self.signal("EVENTS_RXSTARTED")

    def write_tasks_stoprx(self, _: int) -> None:
        """Ends any transfer at once, and signals RXTO five byte times later."""
        self.require(not self.values["SHORTS"], "STOPRX with ENDRX_STARTRX set would start again")
        if self._rx_buffer:
            self._end_reception()
        self.timeline.after(_STOP_SECONDS, self._receiver_stopped)

    def write_tasks_starttx(self, _: int) -> None:
        """Starts sending the buffer at TXD.PTR, which must not change until ENDTX."""
        self.require(not self.transmitter.is_on, "STARTTX came before the last transfer ended")
        wired = self.values["PSEL_TXD"] == self._tx_pin and self._port.output(self._tx_pin)
        self.require(wired, f"the host listens to pin {self._tx_pin}, which must be a high output")
        buffer = self._begin_transfer("TXD")
        data = self._processor.read(buffer.start, len(buffer))
        self.transmitter.turn(on=True)
        self.timeline.after(len(data) * _BYTE_SECONDS, lambda: self._sent(buffer, data))

    def write_tasks_stoptx(self, _: int) -> None:
        """Signals TXSTOPPED one byte time later. The transfer must have ended."""
        self.require(not self.transmitter.is_on, "STOPTX cut a transfer short")
        self.timeline.after(_BYTE_SECONDS, lambda: self.signal("EVENTS_TXSTOPPED"))

    def _begin_transfer(self, direction: str) -> range:
        self.require(self.values["ENABLE"] == _ENABLED, "a transfer began while it was disabled")
        self.require(self.values["BAUDRATE"] == _BAUD_1M, "BAUDRATE is not the host's 1 Mbaud")
        self.require(self._clock.crystal_is_stable, "the baud rate needs the crystal")
        start, count = self.values[f"{direction}_PTR"], self.values[f"{direction}_MAXCNT"]
        self.require(count > 0, f"{direction}.MAXCNT is 0")
        return self.dma_buffer(start, count)

    def _sent(self, buffer: range, data: bytes) -> None:
        unchanged = self._processor.read(buffer.start, len(buffer)) == data
        self.require(unchanged, "the transmit buffer changed before ENDTX")
        self._to_host += data
        self.transmitter.turn(on=False)
        self.signal("EVENTS_ENDTX")

    def _queue_arrival(self) -> None:
        """Delivers as many bytes at once as can arrive without the firmware noticing."""
        room = len(self._rx_buffer) - self._rx_filled if self._rx_buffer else 1
        if count := min(room, len(self._from_host)):
            self.timeline.after(count * _BYTE_SECONDS, lambda: self._arrived(count))

    def _arrived(self, count: int) -> None:
        data = bytes(self._from_host[:count])
        del self._from_host[:count]
        self._port.pulse_low(self._rx_pin)
        if self._rx_buffer:
            data = data[: len(self._rx_buffer) - self._rx_filled]
            self._processor.write(self._rx_buffer[self._rx_filled], data)
            self._rx_filled += len(data)
            if self._rx_filled == len(self._rx_buffer):
                self._end_reception()
                if self.values["SHORTS"] & _ENDRX_STARTRX:
                    self.write_tasks_startrx(1)
        self._queue_arrival()

    def _end_reception(self) -> None:
        self.values["RXD_AMOUNT"] = self._rx_filled
        self._rx_buffer = range(0)
        self.signal("EVENTS_ENDRX")

    def _receiver_stopped(self) -> None:
        self.receiver.turn(on=False)
        self.signal("EVENTS_RXTO")
