"""The flash controller. The processor stalls while it works."""

from heartlock.emulator.flash import Cells
from heartlock.emulator.nrf52840.peripheral import Peripheral
from heartlock.emulator.timeline import Switch, Timeline

PAGE_SIZE = 4096  # bytes
WRITES_PER_WORD_MAX = 2  # between erases

_READ, _WRITE, _ERASE = range(3)
_WRITE_SECONDS = 41e-6
_ERASE_MS = 85
_SLICE_TOLERANCE = 1.05  # a partial erase may last this much longer than configured


class Nvmc(Peripheral):
    """Enforces the write and erase modes, and stalls the processor for each operation."""

    NAME = "NVMC"
    BASE = 0x4001E000
    REGISTERS = {
        "READY": 0x400,
        "CONFIG": 0x504,
        "ERASEPAGE": 0x508,
        "ERASEPAGEPARTIAL": 0x518,
        "ERASEPAGEPARTIALCFG": 0x51C,
        "ICACHECNF": 0x540,
    }
    RESET_VALUES = {"READY": 1, "ERASEPAGEPARTIALCFG": 10}
    READ_ONLY = frozenset({"READY"})

    def __init__(self, timeline: Timeline, cells: Cells) -> None:
        super().__init__(timeline)
        self.busy = Switch(timeline)
        self._cells = cells
        self._erased_ms: dict[int, int] = {}  # erase time of each page since its last write

    def write_config(self, value: int) -> None:
        """Accepts the read-only, write and erase modes."""
        self.require(value in (_READ, _WRITE, _ERASE), f"CONFIG {value} is not a mode")

    def write_erasepage(self, address: int) -> None:
        """Erases a page in one stall."""
        self._erase(address, _ERASE_MS)
        self._stall(_ERASE_MS / 1000)

    def write_erasepagepartial(self, address: int) -> None:
        """Runs one slice of an erase. The page is erased once the slices add up to a full erase."""
        milliseconds = self.values["ERASEPAGEPARTIALCFG"]
        self._erase(address, milliseconds)
        self._stall(milliseconds / 1000 * _SLICE_TOLERANCE)

    def check_store(self, address: int, size: int, value: int) -> None:
        """Enforces the rules for a store to flash, and stalls for the write time."""
        self.require(self.values["CONFIG"] == _WRITE, "flash was written without write enabled")
        erased_ms = self._erased_ms.pop(address - address % PAGE_SIZE, _ERASE_MS)
        self.require(erased_ms >= _ERASE_MS, "a page was written before its erase was complete")
        self._cells.check_write(address, size, value)
        self._stall(_WRITE_SECONDS)

    def _erase(self, address: int, milliseconds: int) -> None:
        self.require(self.values["CONFIG"] == _ERASE, "a page was erased without erase enabled")
        self.require(address % PAGE_SIZE == 0, f"{address:#x} is not the start of a page")
        before = self._erased_ms.get(address, 0)
        self._erased_ms[address] = after = before + milliseconds
        completes = after // _ERASE_MS > before // _ERASE_MS
        if completes or before == 0:
            self._cells.erase(address, PAGE_SIZE, completes=completes)

    def _stall(self, seconds: float) -> None:
        self.busy.turn(on=True)
        self.timeline.stall(seconds)
        self.busy.turn(on=False)
