"""The interrupt controller. All interrupts have one priority, so none preempts another."""

from collections.abc import Sequence

from heartlock.devices.emulator.peripheral import Peripheral
from heartlock.devices.emulator.timeline import Timeline


class Nvic(Peripheral):
    NAME = "NVIC"
    BASE = 0xE000E000
    REGISTERS = {"ISER0": 0x100, "ICER0": 0x180}

    def __init__(self, timeline: Timeline, peripherals: Sequence[Peripheral]) -> None:
        super().__init__(timeline)
        lines = {source.IRQ: source for source in peripherals if source.IRQ is not None}
        self._lines = sorted(lines.items())
        self._unmasked = 0

    def write_iser0(self, value: int) -> None:
        self._unmasked |= value

    def write_icer0(self, value: int) -> None:
        self._unmasked &= ~value

    def pending(self) -> int | None:
        for irq, source in self._lines:
            if source.wants_interrupt and self._unmasked >> irq & 1:
                return irq
        return None
