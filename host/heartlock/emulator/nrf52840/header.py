"""The DK's wiring: a front end, a power profiler, the LEDs, the buzzer and the button."""

from heartlock.emulator.front_ends import FrontEnd
from heartlock.emulator.front_ends.ad8232 import Ad8232
from heartlock.emulator.front_ends.ads1292r import Ads1292r
from heartlock.emulator.nrf52840.gpio import P1, Gpio
from heartlock.emulator.nrf52840.saadc import Saadc
from heartlock.emulator.nrf52840.spim import Spim

D4, D5, D6, D7 = range(P1 + 5, P1 + 9)
BUZZER = 28  # A2
ALARM_LED = 13  # LED 1; the LEDs light when their pins are low
BUTTON_LED = 14  # LED 2
BUTTON = 11  # Button 1, which closes to ground

# D0 to D3, D8 and D9, as wired to a power profiler's D0 to D5.
_PROFILER_PINS = [P1 + pin for pin in (1, 2, 3, 4, 10, 11)]


def profiler_pins(gpio: Gpio) -> int:
    """Returns the levels that a power profiler's logic inputs see, with D0 as the lowest bit."""
    return sum(bool(gpio.output(pin)) << bit for bit, pin in enumerate(_PROFILER_PINS))


def plug_in(front_end: FrontEnd | None, gpio: Gpio, spim: Spim, saadc: Saadc) -> None:
    """Connects the front end's pins to the chip's peripherals."""
    if isinstance(front_end, Ads1292r):
        chip = front_end
        gpio.watchers.append(lambda: chip.set_pins(*map(gpio.output, (D4, D5, D7))))
        chip.set_pins(None, None, None)
        chip.on_data_ready = lambda: gpio.pulse_low(D6)
        spim.slave = chip.transfer
    elif isinstance(front_end, Ad8232):
        gpio.inputs[D4] = gpio.inputs[D5] = front_end.lead_off_level
        saadc.volts_at_a0 = front_end.output_volts
