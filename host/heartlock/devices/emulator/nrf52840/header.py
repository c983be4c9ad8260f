"""The wires from the DK's Arduino header to a front end."""

from heartlock.devices.emulator.front_ends import FrontEnd
from heartlock.devices.emulator.front_ends.ad8232 import Ad8232
from heartlock.devices.emulator.front_ends.ads1292r import Ads1292r
from heartlock.devices.emulator.nrf52840.gpio import P1, Gpio
from heartlock.devices.emulator.nrf52840.saadc import Saadc
from heartlock.devices.emulator.nrf52840.spim import Spim

D4, D5, D6, D7 = range(P1 + 5, P1 + 9)


def plug_in(front_end: FrontEnd | None, gpio: Gpio, spim: Spim, saadc: Saadc) -> None:
    if isinstance(front_end, Ads1292r):
        chip = front_end
        gpio.on_change = lambda: chip.set_pins(gpio.output(D4), gpio.output(D5), gpio.output(D7))
        gpio.on_change()
        chip.on_data_ready = lambda: gpio.pulse_low(D6)
        spim.slave = chip.transfer
    elif isinstance(front_end, Ad8232):
        gpio.inputs[D4] = gpio.inputs[D5] = front_end.lead_off_level
        saadc.volts_at_a0 = front_end.output_volts
