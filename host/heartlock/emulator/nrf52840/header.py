"""Wires a front end, a power profiler, the LEDs, the buzzer and the button to the chip's pins."""

from functools import partial

from heartlock.emulator.button import Button
from heartlock.emulator.front_ends.chip import FrontEnd
from heartlock.emulator.nrf52840.gpio import Gpio
from heartlock.emulator.nrf52840.saadc import Saadc
from heartlock.emulator.nrf52840.spim import Spim
from heartlock.native.wiring import PROFILER_PINS, Wiring


class Header:
    """The chip's pins, by the signals' names in the board's file."""

    def __init__(self, wiring: Wiring, gpio: Gpio) -> None:
        self._wiring = wiring
        self._gpio = gpio
        pins = {bit: wiring.pin(f"profiler_{bit}") for bit in range(PROFILER_PINS)}
        self._profiler = [(bit, pin) for bit, pin in pins.items() if pin is not None]

    def output(self, signal: str) -> bool | None:
        """Returns the level that the chip drives, or None, as for a signal that the board lacks."""
        pin = self._wiring.pin(signal)
        return None if pin is None else self._gpio.output(pin)

    def is_pulled(self, signal: str) -> bool:
        """Whether the pin's pull resistor is on."""
        return self._gpio.is_pulled(self._wiring.required_pin(signal))

    def is_on(self, signal: str) -> bool:
        """Whether an LED or the buzzer is on."""
        return self.output(signal) is self._wiring.active_level(signal)

    def profiler_levels(self) -> int:
        """Returns what a power profiler's logic inputs see, with D0 as the lowest bit."""
        return sum(bool(self._gpio.output(pin)) << bit for bit, pin in self._profiler)

    def attach_button(self, button: Button) -> None:
        """Connects the button, if the board has one. While it is up, the pull sets the level."""
        pin, level = self._wiring.pin("button"), self._wiring.active_level("button")
        if pin is not None:
            self._gpio.inputs[pin] = lambda: level if button.is_down else None

    def plug_in(self, chip: FrontEnd, spim: Spim, saadc: Saadc) -> None:
        """Connects the front end's pins to the chip's peripherals."""
        gpio, pin_of = self._gpio, self._wiring.required_pin
        chip.connect(self)
        gpio.watchers.append(chip.notice_pins)
        for signal in chip.OUTPUTS:
            gpio.inputs[pin_of(signal)] = partial(chip.level, signal)
        if chip.READY:
            chip.on_data_ready = partial(gpio.pulse_low, pin_of(chip.READY))
        spim.slave = chip
        saadc.input_volts = chip.output_volts
