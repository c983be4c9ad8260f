"""A block of memory-mapped registers."""

from collections.abc import Callable
from functools import partial
from typing import ClassVar

from heartlock.emulator.timeline import Timeline
from heartlock.errors import DeviceError

WORD = 4  # bytes


class ChipRuleError(DeviceError):
    """The firmware did something that the chip would not accept, or that is not modelled."""

    def __init__(self, what: str) -> None:
        super().__init__(f"The emulator stopped the firmware: {what}.")


def indexed(name: str, offset: int, count: int, stride: int = WORD) -> dict[str, int]:
    """Returns the names and byte offsets of an array of registers: `name[0]`, `name[1]`..."""
    return {f"{name}[{index}]": offset + stride * index for index in range(count)}


class Registers:
    """A peripheral's registers. Accessing one that is not in REGISTERS raises ChipRuleError.

    A subclass adds behaviour with methods named after a register in lower case. `write_<name>` is
    called before the register takes the new value, and `read_<name>` supplies the value to read.
    For an array of registers, both take the index first.
    """

    NAME: ClassVar[str]
    BASE: ClassVar[int]
    SIZE: ClassVar[int] = 0x1000  # bytes of address space
    IRQ: ClassVar[int | None] = None
    REGISTERS: ClassVar[dict[str, int]]  # byte offsets from BASE
    RESET_VALUES: ClassVar[dict[str, int]] = {}
    READ_ONLY: ClassVar[frozenset[str]] = frozenset()

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.values = dict.fromkeys(self.REGISTERS, 0) | self.RESET_VALUES
        self._names = {offset: name for name, offset in self.REGISTERS.items()}
        self._writers = self._methods("write")
        self._readers = self._methods("read")

    @property
    def wants_interrupt(self) -> bool:
        """Whether the peripheral's interrupt line is asserted."""
        return False

    def interrupts(self) -> dict[int, Callable[[], bool]]:
        """Returns a test of whether each of the peripheral's interrupts is asserted, by number."""
        return {} if self.IRQ is None else {self.IRQ: lambda: self.wants_interrupt}

    def require(self, condition: object, rule: str) -> None:
        """Raises ChipRuleError with the text of `rule` unless `condition` is true."""
        if not condition:
            raise ChipRuleError(f"{self.NAME}: {rule}")

    def read(self, offset: int, size: int) -> int:
        """Handles the processor's load of `size` bytes."""
        return self.get(self.name_at(offset, size))

    def write(self, offset: int, size: int, value: int) -> None:
        """Handles the processor's store of `size` bytes."""
        self.put(self.name_at(offset, size), value)

    def get(self, name: str) -> int:
        """Reads a register by name, with the side effects of a load."""
        reader = self._readers.get(name)
        return self.values[name] if reader is None else int(reader())

    def put(self, name: str, value: int) -> None:
        """Writes a register by name, with the side effects of a store."""
        if name in self.READ_ONLY:
            self.require(False, f"{name} cannot be written")
        if writer := self._writers.get(name):
            writer(value)
        self.values[name] = value

    def name_at(self, offset: int, size: int) -> str:
        """Returns the register's name. Raises ChipRuleError unless the access is a known word."""
        if size != WORD or offset not in self._names:
            address = self.BASE + offset
            raise ChipRuleError(f"{self.NAME} has no {size}-byte register at {address:#010x}")
        return self._names[offset]

    def _methods(self, verb: str) -> dict[str, Callable[..., int]]:
        methods = {}
        for name in self.REGISTERS:
            stem, _, index = name.lower().rstrip("]").partition("[")
            if method := getattr(self, f"{verb}_{stem}", None):
                methods[name] = partial(method, int(index)) if index else method
        return methods
