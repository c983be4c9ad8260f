"""What all nRF peripherals share: tasks, events, interrupt enables and plain registers."""

from collections.abc import Callable
from typing import ClassVar

from heartlock.devices.emulator.timeline import Timeline
from heartlock.errors import DeviceError

WORD = 4
_FIRST_EVENT = 0x100

# How much time passes each time the firmware reads an event that has not happened.
_POLL_SECONDS = 10e-6


class ChipRuleError(DeviceError):
    """The firmware did something that the chip would not accept, or that is not modelled."""

    def __init__(self, what: str) -> None:
        super().__init__(f"The emulator stopped the firmware: {what}.")


class Peripheral:
    """A subclass names its registers, and has a `write_<name>` method for each that acts.

    Any access to a register that it does not name is an error.
    """

    NAME: ClassVar[str]
    BASE: ClassVar[int]
    SIZE: ClassVar[int] = 0x1000
    IRQ: ClassVar[int | None] = None
    REGISTERS: ClassVar[dict[str, int]]
    RESET_VALUES: ClassVar[dict[str, int]] = {}
    READ_ONLY: ClassVar[frozenset[str]] = frozenset()

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.values = dict.fromkeys(self.REGISTERS, 0) | self.RESET_VALUES
        self._names = {offset: name for name, offset in self.REGISTERS.items()}
        self._raised = 0
        self._enabled = 0
        self._last_polled: str | None = None

    @property
    def wants_interrupt(self) -> bool:
        return bool(self._raised & self._enabled)

    def signal(self, event: str) -> None:
        self.values[event] = 1
        self._raised |= self._event_bit(event)

    def require(self, condition: object, rule: str) -> None:
        if not condition:
            raise ChipRuleError(f"{self.NAME}: {rule}")

    def read(self, offset: int, size: int) -> int:
        name = self._name_at(offset, size)
        self.require(not name.startswith("TASKS_"), f"{name} cannot be read")
        if name.startswith("INTEN"):
            return self._enabled
        if name.startswith("EVENTS_") and name == self._last_polled and not self.values[name]:
            self.timeline.stall(_POLL_SECONDS)
        self._last_polled = name
        return self.values[name]

    def write(self, offset: int, size: int, value: int) -> None:
        name = self._name_at(offset, size)
        self._last_polled = None
        self.require(name not in self.READ_ONLY, f"{name} cannot be written")
        if name.startswith("EVENTS_"):
            self.require(value == 0, f"{name} can only be cleared")
            self._raised &= ~self._event_bit(name)
        if name.startswith("TASKS_"):
            self.require(value == 1, f"{name} is triggered by writing 1")
        action: Callable[[int], None] | None = getattr(self, f"write_{name.lower()}", None)
        if action:
            action(value)
        self.values[name] = value

    def write_inten(self, value: int) -> None:
        events = sum(self._event_bit(name) for name in self.REGISTERS if name.startswith("EVENTS_"))
        self.require(not value & ~events, f"interrupts {value & ~events:#x} are not modelled")
        self._enabled = value

    def write_intenset(self, value: int) -> None:
        self.write_inten(self._enabled | value)

    def write_intenclr(self, value: int) -> None:
        self._enabled &= ~value

    def _event_bit(self, event: str) -> int:
        return 1 << (self.REGISTERS[event] - _FIRST_EVENT) // WORD

    def _name_at(self, offset: int, size: int) -> str:
        if size != WORD or offset not in self._names:
            address = self.BASE + offset
            raise ChipRuleError(f"{self.NAME} has no {size}-byte register at {address:#010x}")
        return self._names[offset]
