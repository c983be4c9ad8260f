import mmap
import random
from functools import partial

import unicorn

from heartlock.emulator import front_ends
from heartlock.emulator.flash import Cells
from heartlock.emulator.front_ends.electrodes import Electrodes
from heartlock.emulator.machine import Machine, Reset
from heartlock.native.flash_file import ERASED
from heartlock.native.image import Image
from support.stm32f4.streams import Adc, Dma, Spi, Tim1, Tim2, Tim3, Usart
from support.stm32f4.system import (
    BANK_2,
    BANK_SIZE,
    KIB,
    Debug,
    Exti,
    Flash,
    Gpio,
    Iwdg,
    Rcc,
    Rng,
    Syscfg,
)

SYSTEM_PAGE, UNIQUE_ID = 0x1FFF7000, 0x1FFF7A10
DIARY_START = 0x08060000

# The Arduino header, from ST's manual and not from the board's file.
D4, D5, D6, D7, D12 = ("F", 14), ("E", 11), ("E", 9), ("F", 13), ("A", 6)
BUTTON = ("C", 13)
HEADER = {"reset": D4, "start": D5, "drdy": D6, "intb": D6, "cs": D7, "miso": D12}
HEADER |= {"lo_plus": D4, "lo_minus": D5}


def erased(size):
    memory = mmap.mmap(-1, size)
    memory[:] = ERASED * size
    return memory


class Nucleo(Machine):
    RAM = range(0x20000000, 0x20030000)

    def __init__(self, path, *, has_st_link=True, serial=0):
        image = Image.read(path)
        self.serial = serial
        self.has_st_link = has_st_link
        self.entropy = random.Random(0).randbytes
        self.electrodes = Electrodes()
        self.front_end = front_ends.for_image(image, self.electrodes)
        self.sending = bytearray()
        regions = {DIARY_START: erased(BANK_2 - DIARY_START), BANK_2: erased(BANK_SIZE)}
        super().__init__(
            image, image.flash.ljust(DIARY_START - image.origin, ERASED), Cells(regions, 1)
        )

    def write(self, data):
        self.usart.received.extend(data)

    def is_alarm_on(self):
        return bool(self.ports["B"].output(14))

    def is_buzzing(self):
        return bool(self.ports["C"].output(3))

    def is_button_lit(self):
        return bool(self.ports["B"].output(7))

    def output(self, signal):
        port, pin = HEADER[signal]
        return self.ports[port].output(pin)

    def is_pulled(self, signal):
        port, pin = HEADER[signal]
        return self.ports[port].is_pulled(pin)

    def on_pins_changed(self):
        if self.front_end:
            self.front_end.notice_pins()

    def _make_peripherals(self, cause):
        self.processor.map_read_only(SYSTEM_PAGE, ERASED * 4 * KIB)
        self.processor.write(UNIQUE_ID, self.serial.to_bytes(12, "little"))
        self.processor.cpu.mem_protect(self.RAM.start, len(self.RAM), unicorn.UC_PROT_ALL)
        self.rcc, self.flash, self.usart = Rcc(self, cause), Flash(self), Usart(self)
        self.spi, self.adc, self.dma, timer = Spi(self), Adc(self), Dma(self), Tim1(self)
        self.ports = {letter: Gpio(self, letter) for letter in "ABCDEF"}
        self.syscfg, exti = Syscfg(self), Exti(self)
        self.ports["C"].inputs[13] = lambda: self.button.is_down
        self.button.on_close = partial(exti.notice_edge, *BUTTON, "RTSR")
        if chip := self.front_end:
            if cause is Reset.POWER:
                chip.power_up(self.timeline)
            chip.connect(self)
            chip.on_data_ready = lambda: (timer.notice_fall(), exti.notice_edge(*D6, "FTSR"))
            for signal in chip.OUTPUTS:
                port, pin = HEADER[signal]
                self.ports[port].inputs[pin] = partial(chip.level, signal)

        blocks = [self.rcc, self.flash, self.usart, self.spi, self.adc, self.dma, timer]
        blocks += [*self.ports.values(), Tim2(self), Tim3(self), Iwdg(self), Rng(self), Debug(self)]
        blocks += [self.syscfg, exti]
        self.blocks = {block.BASE: block for block in blocks}
        return blocks

    def _hertz(self):
        return self.rcc.hertz()

    def _check_store(self, address, size, value):
        self.flash.check_store(address, size, value)
