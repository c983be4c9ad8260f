"""The Cortex-M4's own registers. No interrupt preempts another, whatever its priority."""

from collections.abc import Callable, Sequence

from heartlock.emulator.registers import WORD, Registers, indexed
from heartlock.emulator.timeline import Timeline

_IRQS_PER_WORD = 32
_SYSTICK_RUNS_ON_PROCESSOR_CLOCK = 0x5
_COUNTFLAG = 1 << 16
_RELOAD_MAX = 0xFFFFFF
_RESET_REQUEST = 0x05FA0004
_AIRCR_READS_AS = 0xFA050000
_PRIORITY_OFFSETS = range(0x400, 0x460)  # a byte for each interrupt


class System(Registers):
    """The NVIC, SysTick and the system control block."""

    NAME = "System control space"
    BASE = 0xE000E000
    REGISTERS = {
        "SYST_CSR": 0x010,
        "SYST_RVR": 0x014,
        "SYST_CVR": 0x018,
        **indexed("ISER", 0x100, 3),
        **indexed("IPR", _PRIORITY_OFFSETS.start, len(_PRIORITY_OFFSETS) // WORD),
        "AIRCR": 0xD0C,
        "CFSR": 0xD28,
        "BFAR": 0xD38,
    }

    def __init__(
        self,
        timeline: Timeline,
        peripherals: Sequence[Registers],
        hertz: Callable[[], float],
        reset: Callable[[], None],
    ) -> None:
        super().__init__(timeline)
        self._sources = {
            irq: test for each in peripherals for irq, test in each.interrupts().items()
        }
        self._unmasked: dict[int, Callable[[], bool]] = {}
        self._hertz = hertz
        self._reset = reset

    def write(self, offset: int, size: int, value: int) -> None:
        """Also takes one byte of a priority register, which is how CMSIS-Core sets a priority."""
        if size == 1 and offset in _PRIORITY_OFFSETS:
            lane = offset % WORD
            word = bytearray(self.read(offset - lane, WORD).to_bytes(WORD, "little"))
            word[lane] = value
            super().write(offset - lane, WORD, int.from_bytes(word, "little"))
        else:
            super().write(offset, size, value)

    def write_iser(self, index: int, value: int) -> None:
        """Enables interrupts, each of which must belong to a modelled peripheral."""
        irqs = (index * _IRQS_PER_WORD + bit for bit in range(_IRQS_PER_WORD) if value >> bit & 1)
        for irq in irqs:
            self.require(irq in self._sources, f"interrupt {irq} is not modelled")
            self._unmasked = dict(sorted((self._unmasked | {irq: self._sources[irq]}).items()))

    def write_syst_rvr(self, value: int) -> None:
        """Checks that the reload value is non-zero and fits in 24 bits."""
        self.require(0 < value <= _RELOAD_MAX, f"SysTick cannot count {value}")

    def read_syst_csr(self) -> int:
        """Lets a whole SysTick period pass, because the firmware reads this only to wait."""
        is_running = self.values["SYST_CSR"] == _SYSTICK_RUNS_ON_PROCESSOR_CLOCK
        self.require(is_running, "SysTick is modelled only as a delay on the processor's clock")
        self.timeline.stall(self.values["SYST_RVR"] / self._hertz())
        return self.values["SYST_CSR"] | _COUNTFLAG

    def read_aircr(self) -> int:
        """The key reads back with its bytes swapped, and no priority grouping is ever set."""
        return _AIRCR_READS_AS

    def write_aircr(self, value: int) -> None:
        """Resets the chip. SYSRESETREQ is the only modelled use."""
        self.require(value == _RESET_REQUEST, f"AIRCR {value:#x} is not a request for a reset")
        self._reset()

    def pending(self) -> int | None:
        """Returns the lowest enabled interrupt number that is asserted, or None."""
        for irq, is_asserted in self._unmasked.items():
            if is_asserted():
                return irq
        return None
