"""The flash controller, and the chip's rules for programming."""

import mmap
from collections import Counter

from heartlock.devices.emulator.peripheral import WORD, Peripheral
from heartlock.devices.emulator.timeline import Switch, Timeline
from heartlock.devices.state import ERASED

PAGE_SIZE = 4096

_READ, _WRITE, _ERASE = range(3)
_WRITE_SECONDS = 41e-6
_ERASE_SECONDS = 85e-3
_WRITES_A_WORD_MAX = 2
_WORD_MASK = 0xFFFFFFFF


class Nvmc(Peripheral):
    """Only the vault may change: firmware that wrote anywhere else would be destroying itself."""

    NAME = "NVMC"
    BASE = 0x4001E000
    REGISTERS = {"READY": 0x400, "CONFIG": 0x504, "ERASEPAGE": 0x508, "ICACHECNF": 0x540}
    RESET_VALUES = {"READY": 1}
    READ_ONLY = frozenset({"READY"})

    def __init__(self, timeline: Timeline, vault: mmap.mmap, vault_start: int) -> None:
        super().__init__(timeline)
        self._vault = vault
        self._vault_start = vault_start
        self._writes: Counter[int] = Counter()
        self.busy = Switch(timeline)

    def write_config(self, value: int) -> None:
        self.require(value in (_READ, _WRITE, _ERASE), f"CONFIG {value} is not a mode")

    def write_erasepage(self, address: int) -> None:
        offset = address - self._vault_start
        self.require(self.values["CONFIG"] == _ERASE, "a page was erased without erase enabled")
        self.require(offset % PAGE_SIZE == 0, f"{address:#x} is not the start of a page")
        self.require(0 <= offset < len(self._vault), f"page {address:#x} is outside the vault")
        self._vault[offset : offset + PAGE_SIZE] = ERASED * PAGE_SIZE
        for word in range(offset, offset + PAGE_SIZE, WORD):
            del self._writes[word]
        self._stall(_ERASE_SECONDS)

    def check_store(self, address: int, size: int, value: int) -> None:
        """Called before each store to the vault."""
        offset = address - self._vault_start
        self.require(self.values["CONFIG"] == _WRITE, "flash was written without write enabled")
        self.require(size == WORD and offset % WORD == 0, "flash takes only aligned 32-bit writes")
        present = int.from_bytes(self._vault[offset : offset + WORD], "little")
        self.require(not value & ~present & _WORD_MASK, f"a write to {address:#x} would set bits")
        self._writes[offset] += 1
        allowed = self._writes[offset] <= _WRITES_A_WORD_MAX
        self.require(allowed, f"{address:#x} was written three times without an erase")
        self._stall(_WRITE_SECONDS)

    def _stall(self, seconds: float) -> None:
        self.busy.turn(on=True)
        self.timeline.stall(seconds)
        self.busy.turn(on=False)
