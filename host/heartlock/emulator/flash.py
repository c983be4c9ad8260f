"""The flash that holds stored data, with its write rules, wear and power cuts."""

import mmap
import random
from collections import Counter

from heartlock.emulator.registers import WORD, ChipRuleError
from heartlock.native.flash_file import ERASED

_WORD_BITS = 32
_WORD_MASK = (1 << _WORD_BITS) - 1


class PowerCut(Exception):  # noqa: N818
    """The power failed during a write or an erase, leaving `remains` at `address`."""

    def __init__(self, address: int, remains: bytes) -> None:
        self.address = address
        self.remains = remains


class Cells:
    """The flash regions for stored data, which survive resets. Other flash is read-only.

    `regions` has each region by its address. Tests inject faults through `cut_power_at` and
    `worn_pages`.
    """

    def __init__(self, regions: dict[int, mmap.mmap], writes_per_word_max: int) -> None:
        self.regions = regions
        self.operations = 0
        self.erases: Counter[int] = Counter()  # by address
        self.cut_power_at: int | None = None  # when `operations` reaches this count
        self.worn_pages: set[int] = set()  # in each, one byte no longer erases
        self._writes: Counter[int] = Counter()
        self._writes_max = writes_per_word_max
        self._random = random.Random(0)

    def check_write(self, address: int, size: int, value: int) -> None:
        """Enforces the write rules before a store takes effect, and may raise PowerCut."""
        memory, offset = self._locate(address)
        _require(size == WORD and offset % WORD == 0, "flash takes only aligned 32-bit writes")
        present = int.from_bytes(memory[offset : offset + WORD], "little")
        _require(not value & ~present & _WORD_MASK, f"a write to {address:#x} would set bits")
        self._writes[address] += 1
        too_often = f"{address:#x} was written {self._writes[address]} times without an erase"
        _require(self._writes[address] <= self._writes_max, too_often)
        if self._power_fails():
            torn = (value | self._random.getrandbits(_WORD_BITS)) & present
            raise PowerCut(address, torn.to_bytes(WORD, "little"))

    def erase(self, address: int, size: int, *, completes: bool = True) -> None:
        """Erases a page. An erase that does not complete sets a random subset of the bits."""
        memory, offset = self._locate(address)
        page = slice(offset, offset + size)
        if self._power_fails():
            raise PowerCut(address, self._half_erased(memory[page]))
        if not completes:
            memory[page] = self._half_erased(memory[page])
            return
        memory[page] = ERASED * size
        if address in self.worn_pages:
            memory[offset + size // 2] = 0
        self.erases[address] += 1
        for word in [word for word in self._writes if address <= word < address + size]:
            del self._writes[word]

    def leave_remains(self, cut: PowerCut) -> None:
        """Writes what an interrupted operation has left behind."""
        memory, offset = self._locate(cut.address)
        memory[offset : offset + len(cut.remains)] = cut.remains

    def _locate(self, address: int) -> tuple[mmap.mmap, int]:
        for start, memory in self.regions.items():
            if 0 <= address - start < len(memory):
                return memory, address - start
        raise ChipRuleError(f"page {address:#x} is outside the stored data")

    def _half_erased(self, page: bytes) -> bytes:
        bits = int.from_bytes(page) | self._random.getrandbits(len(page) * 8)
        return bits.to_bytes(len(page))

    def _power_fails(self) -> bool:
        self.operations += 1
        return self.operations == self.cut_power_at


def _require(condition: bool, rule: str) -> None:
    if not condition:
        raise ChipRuleError(rule)
