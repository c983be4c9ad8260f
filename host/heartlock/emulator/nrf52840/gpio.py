"""GPIO and GPIOTE. Pins 0 to 31 are P0.00 to P0.31, and pins 32 to 47 are P1.00 to P1.15."""

from collections.abc import Callable

from heartlock.emulator.nrf52840.peripheral import Peripheral
from heartlock.emulator.registers import indexed
from heartlock.emulator.timeline import Switch, Timeline

P1 = 32  # the number of P1.00
_PINS = 48

_OUTPUT = 0x1
_INPUT_DISCONNECTED = 0x2
_PULL_BITS = _PULL_UP = 0xC
_SENSE_LOW = 0x30000

_FALLING_EDGE_EVENT = 0x20001
_PIN_SHIFT = 8


class Gpiote(Peripheral):
    """The PORT event, and channel 0 as a detector of falling edges."""

    NAME = "GPIOTE"
    BASE = 0x40006000
    IRQ = 6
    REGISTERS = {
        "EVENTS_IN[0]": 0x100,
        "EVENTS_PORT": 0x17C,
        "INTENSET": 0x304,
        "INTENCLR": 0x308,
        "CONFIG[0]": 0x510,
    }

    def __init__(self, timeline: Timeline) -> None:
        super().__init__(timeline)
        self.watching = Switch(timeline)

    def write_config(self, _: int, value: int) -> None:
        """Turns the channel's current on or off."""
        self.watching.turn(on=value != 0)

    def notice_fall(self, pin: int) -> None:
        """Signals IN[0] if the channel watches `pin` for a falling edge."""
        if self.values["CONFIG[0]"] == _FALLING_EDGE_EVENT | pin << _PIN_SHIFT:
            self.signal("EVENTS_IN[0]")


class Gpio(Peripheral):
    """Both ports, whose registers share one 4 KiB page."""

    NAME = "GPIO"
    BASE = 0x50000000
    REGISTERS = {
        "P0_OUTSET": 0x508,
        "P0_OUTCLR": 0x50C,
        "P0_IN": 0x510,
        **indexed("P0_PIN_CNF", 0x700, P1),
        "P1_OUTSET": 0x808,
        "P1_OUTCLR": 0x80C,
        "P1_IN": 0x810,
        **indexed("P1_PIN_CNF", 0xA00, _PINS - P1),
    }
    RESET_VALUES = {name: _INPUT_DISCONNECTED for name in REGISTERS if "PIN_CNF" in name}
    READ_ONLY = frozenset({"P0_IN", "P1_IN"})

    def __init__(self, timeline: Timeline, gpiote: Gpiote) -> None:
        super().__init__(timeline)
        # The external driver of each pin. If one returns None, the pull resistor sets the level.
        self.inputs: dict[int, Callable[[], bool | None]] = {}
        self.watchers: list[Callable[[], None]] = []  # called on each change to an output
        self._gpiote = gpiote
        self._levels = 0
        self._configs = [_INPUT_DISCONNECTED] * _PINS
        self._input_pins: list[int] = []  # for speed: a wearable reads a port at every step

    def write_p0_outset(self, value: int) -> None:
        """Sets port 0 outputs high."""
        self._drive(self._levels | value)

    def write_p0_outclr(self, value: int) -> None:
        """Sets port 0 outputs low."""
        self._drive(self._levels & ~value)

    def write_p1_outset(self, value: int) -> None:
        """Sets port 1 outputs high."""
        self._drive(self._levels | value << P1)

    def write_p1_outclr(self, value: int) -> None:
        """Sets port 1 outputs low."""
        self._drive(self._levels & ~(value << P1))

    def write_p0_pin_cnf(self, pin: int, value: int) -> None:
        """Stores a pin's configuration."""
        self._configs[pin] = value
        self._input_pins = list(filter(self.is_input, range(_PINS)))
        self._tell_watchers()

    def write_p1_pin_cnf(self, pin: int, value: int) -> None:
        """Stores a port 1 pin's configuration."""
        self.write_p0_pin_cnf(P1 + pin, value)

    def read_p0_in(self) -> int:
        """Samples port 0. A pin that is not an input reads low."""
        return sum(self.senses_high(pin) << pin for pin in self._input_pins if pin < P1)

    def read_p1_in(self) -> int:
        """Samples port 1. A pin that is not an input reads low."""
        return sum(self.senses_high(pin) << pin - P1 for pin in self._input_pins if pin >= P1)

    def is_pulled(self, pin: int) -> bool:
        """Whether the pin's pull resistor is on."""
        return bool(self._configs[pin] & _PULL_BITS)

    def output(self, pin: int) -> bool | None:
        """Returns the level that the chip drives, or None if the pin is not an output."""
        return bool(self._levels >> pin & 1) if self._configs[pin] & _OUTPUT else None

    def is_input(self, pin: int) -> bool:
        """Whether the pin is an input with its input buffer connected."""
        return not self._configs[pin] & (_OUTPUT | _INPUT_DISCONNECTED)

    def senses_high(self, pin: int) -> bool:
        """Whether the pin is an input that is driven high, or is undriven and pulled up."""
        if not self.is_input(pin):
            return False
        driven = self.inputs[pin]() if pin in self.inputs else None
        return self._configs[pin] & _PULL_UP == _PULL_UP if driven is None else driven

    def pulse_low(self, pin: int) -> None:
        """Raises the GPIOTE events that a brief low pulse on the pin would."""
        if self.is_input(pin):
            self._gpiote.notice_fall(pin)
            if self._configs[pin] & _SENSE_LOW == _SENSE_LOW:
                self._gpiote.signal("EVENTS_PORT")

    def _drive(self, levels: int) -> None:
        if levels != self._levels:
            self._levels = levels
            self._tell_watchers()

    def _tell_watchers(self) -> None:
        for watcher in self.watchers:
            watcher()
