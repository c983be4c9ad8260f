"""A Cortex-M4 board in virtual time, which the host uses as a `Transport`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import Any, ClassVar

import numpy as np
import unicorn

from heartlock.emulator.button import Button
from heartlock.emulator.flash import Cells, PowerCut
from heartlock.emulator.guards import watchdog
from heartlock.emulator.processor import RAM_FILL, FaultError, HangError, Processor
from heartlock.emulator.registers import Registers
from heartlock.emulator.system import System
from heartlock.emulator.timeline import Timeline
from heartlock.native.image import Image
from heartlock.util.interrupt import ctrl_c_deferred

# The firmware has hung if one slice of virtual time takes longer than this in real time.
HANG_SECONDS = 5.0
_SLICE_SECONDS = 5.0

# Multiplies that limit when a Python hook runs for each basic block.
_WATCHED_SLOWDOWN = 20

# An upper bound on the watchdog period of every supported chip.
_WATCHDOG_SECONDS_MAX = 60.0


class Reset(Enum):
    """The cause of a reset. Only POWER loses the contents of RAM."""

    POWER = auto()
    PIN = auto()
    REQUEST = auto()  # by the firmware, through AIRCR
    WATCHDOG = auto()


class Machine(ABC):
    """The processor, flash and timeline of a board. A subclass adds one chip's peripherals."""

    RAM: ClassVar[range]

    def __init__(self, image: Image, code: bytes, cells: Cells) -> None:
        """Powers up. `code` is the read-only flash, from the image's origin on."""
        self.image = image
        self.cells = cells
        self.timeline = Timeline()
        self.button = Button(self.timeline)
        self.hang_seconds = HANG_SECONDS
        # If false, a fault or a hang raises an error with its address. If true, the firmware's
        # fault handler or the watchdog takes over, as on a real chip.
        self.recovers = False
        self.to_host = bytearray()
        self.resets: list[Reset] = []
        self._code = code
        self._reset_due: Reset | None = None
        self.reset(Reset.POWER)

    @abstractmethod
    def write(self, data: bytes) -> None:
        """Sends bytes from the host to the board's UART."""

    @abstractmethod
    def _make_peripherals(self, cause: Reset) -> Sequence[Registers]: ...

    @abstractmethod
    def _hertz(self) -> float: ...

    @abstractmethod
    def _check_store(self, address: int, size: int, value: int) -> None:
        """Called before each store instruction that writes to `cells`."""

    def read(self, timeout: float) -> bytes:
        """Runs until the board sends bytes, or for `timeout` virtual seconds, and returns them."""
        self._run(timeout, until_output=True)
        output = bytes(self.to_host)
        self.to_host.clear()
        return output

    def pause(self, seconds: float) -> None:
        """Runs for `seconds` of virtual time."""
        self._run(seconds, until_output=False)

    def reset(self, cause: Reset = Reset.PIN) -> None:
        """Resets the chip, and runs the firmware until it first sleeps."""
        self._reset_chip(cause)
        self.pause(0)

    def request_reset(self, cause: Reset) -> None:
        """Schedules a reset for when the processor next stops. Peripherals call this."""
        self._reset_due = cause

    def restore(self, state: bytes) -> None:
        """Overwrites the start of the app's state with the lock and clock from `standby.leave`."""
        self.processor.write(self.image.symbols["app"], state)

    def watch_blocks(self, on_block: Callable[[Any, int, int, object], None]) -> None:
        """Adds Unicorn's hook for each basic block, which lasts until the next reset."""
        self.hang_seconds *= _WATCHED_SLOWDOWN
        self.processor.cpu.hook_add(unicorn.UC_HOOK_BLOCK, on_block)
        self.processor.cpu.ctl_flush_tb()  # code translated so far has no hook in it

    def stack_bytes(self) -> int:
        """Returns the peak stack use since power-up, from how much RAM_FILL was overwritten."""
        bottom, top = self.image.symbols["stack_bottom"], self.image.symbols["stack_top"]
        return len(self.processor.read(bottom, top - bottom).lstrip(RAM_FILL))

    def _reset_chip(self, cause: Reset) -> None:
        ram = None if cause is Reset.POWER else self.processor.read(self.RAM.start, len(self.RAM))
        self.resets.append(cause)
        self._reset_due = None
        self.timeline.cancel_chip_actions()
        self.processor: Processor = Processor(self._code, self.image.origin, self.RAM)
        if ram is not None:
            self.processor.write(self.RAM.start, ram)
        self.peripherals = self._make_peripherals(cause)
        self._system = System(
            self.timeline, self.peripherals, self._hertz, lambda: self.request_reset(Reset.REQUEST)
        )
        for block in [*self.peripherals, self._system]:
            self.processor.attach(block)
        self.processor.pending_interrupt = self._system.pending
        # These views also stop the maps from closing.
        self._mapped = {
            at: np.frombuffer(each, np.uint8) for at, each in self.cells.regions.items()
        }
        for start, cells in self._mapped.items():
            self._map_cells(start, len(cells), cells.ctypes.data)

    def _map_cells(self, start: int, size: int, pointer: int) -> None:
        cpu = self.processor.cpu
        access = unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE
        cpu.mem_map_ptr(start, size, access, pointer)
        cpu.hook_add(
            unicorn.UC_HOOK_MEM_WRITE,
            lambda _cpu, _kind, address, size, value, _: self._check_store(address, size, value),
            begin=start,
            end=start + size - 1,
        )

    def _run(self, seconds: float, *, until_output: bool) -> None:
        deadline = self.timeline.now + seconds
        while True:
            slice_end = min(deadline, self.timeline.now + _SLICE_SECONDS)
            # A KeyboardInterrupt inside a Unicorn callback can be lost, with the register access.
            with ctrl_c_deferred(), watchdog(self.hang_seconds, lambda: self.processor.abandon()):  # noqa: PLW0108
                self._run_slice(slice_end, until_output=until_output)
            if self.timeline.now >= deadline or (until_output and self.to_host):
                return

    def _run_slice(self, deadline: float, *, until_output: bool) -> None:
        while not (until_output and self.to_host):
            if self._reset_due:
                self._reset_chip(self._reset_due)
            elif not self.processor.asleep or self._system.pending() is not None:
                self._run_processor()
            elif not self.timeline.step(deadline):
                break

    def _run_processor(self) -> None:
        try:
            self.processor.run()
        except PowerCut as cut:
            self.cells.leave_remains(cut)
            self.request_reset(Reset.POWER)
        except FaultError as fault:
            if not self.recovers:
                raise
            self._system.values["CFSR"] = fault.status
            self.processor.enter_fault_handler()
        except HangError:
            limit = self.timeline.now + _WATCHDOG_SECONDS_MAX
            while self.recovers and not self._reset_due and self.timeline.step(limit):
                pass
            if not self._reset_due:
                raise
