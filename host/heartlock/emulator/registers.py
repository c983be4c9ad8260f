"""A block of memory-mapped registers."""

from collections.abc import Callable
from functools import partial
from typing import ClassVar

from heartlock.emulator.timeline import Timeline
from heartlock.errors import DeviceError

WORD = 4


class ChipRuleError(DeviceError):
    """The firmware did something that the chip would not accept, or that is not modelled."""

    def __init__(self, what: str) -> None:
        super().__init__(f"The emulator stopped the firmware: {what}.")


def indexed(name: str, offset: int, count: int, stride: int = WORD) -> dict[str, int]:
    return {f"{name}[{index}]": offset + stride * index for index in range(count)}


class Registers:
    """A subclass names its registers. Any access to one that it does not name is an error.

    A `write_<name>` method is called before its register takes the value, and a `read_<name>`
    method gives the value. For an array of registers, both get the index first.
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
        self._writers = self._methods("write")
        self._readers = self._methods("read")

    @property
    def wants_interrupt(self) -> bool:
        return False

    def require(self, condition: object, rule: str) -> None:
        if not condition:
            raise ChipRuleError(f"{self.NAME}: {rule}")

    def read(self, offset: int, size: int) -> int:
        return self.get(self.name_at(offset, size))

    def write(self, offset: int, size: int, value: int) -> None:
        self.put(self.name_at(offset, size), value)

    def get(self, name: str) -> int:
        reader = self._readers.get(name)
        return self.values[name] if reader is None else int(reader())

    def put(self, name: str, value: int) -> None:
        if name in self.READ_ONLY:
            self.require(False, f"{name} cannot be written")
        if writer := self._writers.get(name):
            writer(value)
        self.values[name] = value

    def name_at(self, offset: int, size: int) -> str:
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
