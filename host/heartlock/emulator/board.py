"""The `emu` device: an nRF52840 board and, for a wearable image, the front end that it drives."""

import mmap
import secrets
from collections.abc import Callable, Sequence
from pathlib import Path

from heartlock.emulator import front_ends
from heartlock.emulator.flash import Cells
from heartlock.emulator.front_ends.electrodes import Electrodes
from heartlock.emulator.machine import Machine, Reset
from heartlock.emulator.nrf52840.clocks import Clock, Rtc1, Rtc2, Wdt
from heartlock.emulator.nrf52840.errata import Erratum246
from heartlock.emulator.nrf52840.gpio import Gpio, Gpiote
from heartlock.emulator.nrf52840.header import Header
from heartlock.emulator.nrf52840.nvmc import PAGE_SIZE, WRITES_PER_WORD_MAX, Nvmc
from heartlock.emulator.nrf52840.peripheral import RAM, Peripheral
from heartlock.emulator.nrf52840.ppi import Ppi, Timer
from heartlock.emulator.nrf52840.rng import Rng
from heartlock.emulator.nrf52840.saadc import Saadc
from heartlock.emulator.nrf52840.spim import Spim
from heartlock.emulator.nrf52840.uarte import Uarte
from heartlock.emulator.timeline import Switch
from heartlock.errors import InputError
from heartlock.model import blob
from heartlock.native import serial_number
from heartlock.native.flash_file import ERASED, Flash
from heartlock.native.image import Image
from heartlock.native.wiring import Wiring

# The flash map, as in firmware/ports/nrf52840/memory.ld.
DIARY_START = 0x40000
STORE_START = 0x60000

FICR_START = 0x10000000
FICR_DEVICEID = 0x10000060
_DEVICEID_SIZE = 8
UICR_START = 0x10001000

HERTZ = 64e6  # the processor's clock


class EmulatedBoard(Machine):
    """The nRF52840 board that `image` was built for, with `flash` as its stored data.

    `models` is concatenated blobs, which replace the built-in models of the same tasks. `entropy`
    supplies the random number generator's bytes, and `serial` is the chip's DEVICEID.
    """

    RAM = RAM

    def __init__(
        self,
        image: Path,
        flash: Flash,
        models: bytes = b"",
        entropy: Callable[[int], bytes] = secrets.token_bytes,
        serial: int = serial_number.NONE,
    ) -> None:
        if len(models) > blob.BYTES_MAX:
            raise InputError(f"The chip has room for {blob.BYTES_MAX} bytes of models.")
        loaded = Image.read(image)
        if loaded.origin != 0:
            raise InputError("The emulated board is an nRF52840, and this image is for another.")
        self.wiring = Wiring.of(loaded)
        self.electrodes = Electrodes()
        self.front_end = front_ends.for_image(loaded, self.electrodes)
        self.has_cable = True
        self._entropy = entropy
        device_id = serial.to_bytes(_DEVICEID_SIZE, "little")
        self._ficr = (ERASED * (FICR_DEVICEID - FICR_START) + device_id).ljust(PAGE_SIZE, ERASED)
        code = loaded.flash.ljust(DIARY_START, ERASED)
        regions: dict[int, mmap.mmap] = {STORE_START: flash}
        if "trend_start" in loaded.symbols:
            regions[DIARY_START] = flash.diary
            self._models_in_ram = models
        else:  # an image of release 0.1.0, which looks for models where the diary now is
            code = (code + models).ljust(STORE_START, ERASED)
            self._models_in_ram = b""
        super().__init__(loaded, code, Cells(regions, WRITES_PER_WORD_MAX))

    def write(self, data: bytes) -> None:
        """Sends bytes to the UART. They are lost while `has_cable` is false."""
        if self.has_cable:
            self.uarte.receive(data)

    def is_alarm_on(self) -> bool:
        """Whether the alarm's LED is lit."""
        return self.header.is_on("alarm_led")

    def is_buzzing(self) -> bool:
        """Whether the buzzer is on."""
        return self.header.is_on("buzzer")

    def is_button_lit(self) -> bool:
        """Whether the LED that acknowledges a press is lit."""
        return self.header.is_on("button_led")

    def switches(self) -> dict[str, Switch]:
        """Returns the parts of the chip that draw current while on, by name."""
        return {
            "crystal": self.clock.crystal,
            "slow clock": self.clock.slow_clock,
            "real-time counter": self.rtc.running,
            "pin watch": self._gpiote.watching,
            "UART receiver": self.uarte.receiver,
            "UART transmitter": self.uarte.transmitter,
            "SPI": self._spim.busy,
            "analogue converter": self._saadc.armed,
            "calibration": self.clock.calibrating,
            "erratum 246": self._erratum.leaking,
            "flash controller": self.nvmc.busy,
        }

    def seconds_on(self) -> dict[str, float]:
        """Returns the virtual time for which each switch has been on since the last reset."""
        return {name: switch.seconds_on for name, switch in self.switches().items()}

    def _make_peripherals(self, cause: Reset) -> Sequence[Peripheral]:
        timeline, processor, wiring = self.timeline, self.processor, self.wiring
        processor.map_read_only(FICR_START, self._ficr)
        if self._models_in_ram:
            processor.write(self.image.symbols["loaded_models_start"], self._models_in_ram)
        processor.map_read_only(UICR_START, ERASED * PAGE_SIZE)
        self.clock = Clock(timeline, cause, wiring)
        self._erratum = Erratum246(timeline)
        self._gpiote = Gpiote(timeline)
        self.gpio = gpio = Gpio(timeline, self._gpiote)
        self.rtc = Rtc1(timeline, self.clock)
        self.uarte = Uarte(timeline, processor, self.clock, gpio, wiring, self.to_host)
        gpio.inputs[wiring.required_pin("uart_rx")] = lambda: True if self.has_cable else None
        self.header = Header(wiring, gpio)
        self.header.attach_button(self.button)
        self.nvmc = Nvmc(timeline, self.cells)
        self._spim = Spim(timeline, processor, gpio, wiring)
        self._saadc = saadc = Saadc(timeline, processor, wiring)
        if self.front_end:
            if cause is Reset.POWER:
                self.front_end.power_up(timeline)
            self.header.plug_in(self.front_end, self._spim, saadc)

        peripherals = [self.clock, self._gpiote, gpio, self.rtc, self.uarte, self.nvmc]
        peripherals += [
            self._spim,
            saadc,
            Timer(timeline),
            Rtc2(timeline, self.clock),
            self._erratum,
        ]
        peripherals += [Rng(timeline, self._entropy), Wdt(timeline, self.request_reset)]
        return [*peripherals, Ppi(timeline, peripherals)]

    def _hertz(self) -> float:
        return HERTZ

    def _check_store(self, address: int, size: int, value: int) -> None:
        self.nvmc.check_store(address, size, value)
