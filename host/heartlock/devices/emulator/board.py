"""The `emu` device: the processor and its peripherals, seen from the host's end of the cable."""

import mmap
from pathlib import Path

import numpy as np
import unicorn

from heartlock.devices.emulator.clocks import Clock, Rtc
from heartlock.devices.emulator.gpio import Gpiote, Port
from heartlock.devices.emulator.guards import ctrl_c_deferred, watchdog
from heartlock.devices.emulator.image import Image
from heartlock.devices.emulator.nvic import Nvic
from heartlock.devices.emulator.nvmc import PAGE_SIZE, Nvmc
from heartlock.devices.emulator.processor import RAM_FILL, Processor
from heartlock.devices.emulator.timeline import Timeline
from heartlock.devices.emulator.uarte import Uarte
from heartlock.devices.state import ERASED
from heartlock.errors import InputError

# The flash map of nrf52840.ld.
LOADED_MODELS = range(0x40000, 0x60000)
VAULT_START = 0xB0000
UICR_START = 0x10001000

# Real seconds in which the firmware must reply or sleep.
HANG_SECONDS = 5.0


class EmulatedBoard:
    def __init__(self, image: Path, vault: mmap.mmap, models: bytes = b"") -> None:
        if len(models) > len(LOADED_MODELS):
            raise InputError(f"The chip has room for {len(LOADED_MODELS)} bytes of models.")
        self.image = Image.read(image)
        self.hang_seconds = HANG_SECONDS
        flash = self.image.flash.ljust(LOADED_MODELS.start, ERASED) + models
        self.processor = Processor(flash.ljust(VAULT_START, ERASED))
        self.processor.map_read_only(UICR_START, ERASED * PAGE_SIZE)

        self.timeline = timeline = Timeline()
        self.clock = Clock(timeline)
        gpiote = Gpiote(timeline)
        port = Port(timeline, gpiote)
        self.rtc = Rtc(timeline, self.clock)
        self.uarte = Uarte(timeline, self.processor, self.clock, port)
        self.nvmc = Nvmc(timeline, vault, VAULT_START)
        self.peripherals = [self.clock, gpiote, port, self.rtc, self.uarte, self.nvmc]
        self._nvic = Nvic(timeline, self.peripherals)
        for peripheral in [*self.peripherals, self._nvic]:
            self.processor.attach(peripheral)
        self.processor.pending_interrupt = self._nvic.pending
        self._map_vault(vault)
        self.pause(0)

    def write(self, data: bytes) -> None:
        self.uarte.receive(data)

    def read(self, timeout: float) -> bytes:
        self._run(timeout, until_output=True)
        output = bytes(self.uarte.to_host)
        self.uarte.to_host.clear()
        return output

    def pause(self, seconds: float) -> None:
        self._run(seconds, until_output=False)

    def seconds_on(self) -> dict[str, float]:
        """How long each thing that draws current has been on, in virtual time."""
        switches = {
            "crystal": self.clock.crystal,
            "slow clock": self.clock.slow_clock,
            "real-time counter": self.rtc.running,
            "UART receiver": self.uarte.receiver,
            "UART transmitter": self.uarte.transmitter,
            "flash controller": self.nvmc.busy,
        }
        return {name: switch.seconds_on for name, switch in switches.items()}

    def stack_bytes(self) -> int:
        """The deepest that the stack has been."""
        bottom, top = self.image.symbols["stack_bottom"], self.image.symbols["stack_top"]
        return len(self.processor.read(bottom, top - bottom).lstrip(RAM_FILL))

    def _map_vault(self, vault: mmap.mmap) -> None:
        self._vault = np.frombuffer(vault, np.uint8)  # keeps the mapping open under Unicorn
        cpu = self.processor.cpu
        access = unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE
        cpu.mem_map_ptr(VAULT_START, len(vault), access, self._vault.ctypes.data)
        cpu.hook_add(
            unicorn.UC_HOOK_MEM_WRITE,
            lambda _cpu, _kind, address, size, value, _: self.nvmc.check_store(
                address, size, value
            ),
            begin=VAULT_START,
            end=VAULT_START + len(vault) - 1,
        )

    def _run(self, seconds: float, *, until_output: bool) -> None:
        deadline = self.timeline.now + seconds
        with ctrl_c_deferred(), watchdog(self.hang_seconds, self.processor.abandon):
            while not (until_output and self.uarte.to_host):
                if not self.processor.asleep or self._nvic.pending() is not None:
                    self.processor.run()
                elif not self.timeline.step(deadline):
                    break
