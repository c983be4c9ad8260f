"""Port 0's pins, and the event that wakes the chip when one changes."""

from heartlock.devices.emulator.peripheral import WORD, Peripheral
from heartlock.devices.emulator.timeline import Timeline

_PINS = 32
_OUTPUT = 0x1
_INPUT_DISCONNECTED = 0x2
_SENSE_LOW = 0x30000


class Gpiote(Peripheral):
    NAME = "GPIOTE"
    BASE = 0x40006000
    IRQ = 6
    REGISTERS = {"EVENTS_PORT": 0x17C, "INTENSET": 0x304, "INTENCLR": 0x308}


class Port(Peripheral):
    NAME = "P0"
    BASE = 0x50000000
    REGISTERS = {"OUTSET": 0x508, "OUTCLR": 0x50C} | {
        f"PIN_CNF[{pin}]": 0x700 + WORD * pin for pin in range(_PINS)
    }
    RESET_VALUES = {f"PIN_CNF[{pin}]": _INPUT_DISCONNECTED for pin in range(_PINS)}

    def __init__(self, timeline: Timeline, gpiote: Gpiote) -> None:
        super().__init__(timeline)
        self._gpiote = gpiote
        self._levels = 0

    def write_outset(self, value: int) -> None:
        self._levels |= value

    def write_outclr(self, value: int) -> None:
        self._levels &= ~value

    def drives_high(self, pin: int) -> bool:
        return bool(self.values[f"PIN_CNF[{pin}]"] & _OUTPUT and self._levels >> pin & 1)

    def is_input(self, pin: int) -> bool:
        return not self.values[f"PIN_CNF[{pin}]"] & (_OUTPUT | _INPUT_DISCONNECTED)

    def pulse_low(self, pin: int) -> None:
        if self.is_input(pin) and self.values[f"PIN_CNF[{pin}]"] & _SENSE_LOW == _SENSE_LOW:
            self._gpiote.signal("EVENTS_PORT")
