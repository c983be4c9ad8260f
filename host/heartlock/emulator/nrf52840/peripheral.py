"""What all nRF peripherals share: tasks, events and interrupt enables."""

from collections.abc import Callable

from heartlock.emulator.registers import WORD, Registers
from heartlock.emulator.timeline import Timeline

RAM = range(0x20000000, 0x20040000)

_FIRST_EVENT = 0x100
_DMA_COUNT_MAX = 0xFFFF

# When the firmware polls an event that is not set, time advances to the next scheduled action, but
# by no more than this.
_POLL_SECONDS = 1e-3


class Peripheral(Registers):
    """Registers that follow Nordic's TASKS_, EVENTS_ and INTEN conventions."""

    def __init__(self, timeline: Timeline) -> None:
        super().__init__(timeline)
        self.routes: dict[str, list[Callable[[], None]]] = {}  # what the PPI does on each event
        self._event_bits = {
            name: 1 << (offset - _FIRST_EVENT) // WORD
            for name, offset in self.REGISTERS.items()
            if name.startswith("EVENTS_")
        }
        self._raised = 0
        self._enabled = 0
        self._last_polled: str | None = None

    @property
    def wants_interrupt(self) -> bool:
        """Whether any event is both set and enabled."""
        return bool(self._raised & self._enabled)

    def signal(self, event: str) -> None:
        """Sets an event register, and triggers the tasks that the PPI connects to the event."""
        self.values[event] = 1
        self._raised |= self._event_bits[event]
        for task in self.routes.get(event, ()):
            task()

    def get(self, name: str) -> int:
        """Reads a register. Polling an event that is not set advances time."""
        if name.startswith("TASKS_"):
            self.require(False, f"{name} cannot be read")
        if name.startswith("INTEN"):
            return self._enabled
        if name in self._event_bits and name == self._last_polled and not self.values[name]:
            self.timeline.step(self.timeline.now + _POLL_SECONDS)
        self._last_polled = name
        return super().get(name)

    def put(self, name: str, value: int) -> None:
        """Writes a register. An event accepts only 0, and a task only 1."""
        self._last_polled = None
        if name in self._event_bits:
            self.require(value == 0, f"{name} can only be cleared")
            self._raised &= ~self._event_bits[name]
        elif value != 1 and name.startswith("TASKS_"):
            self.require(False, f"{name} is triggered by writing 1")
        super().put(name, value)

    def write_inten(self, value: int) -> None:
        """Replaces the interrupt mask, which may name only modelled events."""
        unknown = value & ~sum(self._event_bits.values())
        self.require(not unknown, f"interrupts {unknown:#x} are not modelled")
        self._enabled = value

    def write_intenset(self, value: int) -> None:
        """Adds bits to the interrupt mask."""
        self.write_inten(self._enabled | value)

    def write_intenclr(self, value: int) -> None:
        """Removes bits from the interrupt mask."""
        self._enabled &= ~value

    def dma_buffer(self, start: int, size: int) -> range:
        """Returns a buffer's addresses. Raises ChipRuleError if EasyDMA cannot use the buffer."""
        if size > _DMA_COUNT_MAX:
            self.require(False, f"EasyDMA cannot move {size} bytes")
        if size > 0 and not (start in RAM and start + size - 1 in RAM):
            self.require(False, f"EasyDMA reaches only RAM, not {start:#010x}")
        return range(start, start + size)
