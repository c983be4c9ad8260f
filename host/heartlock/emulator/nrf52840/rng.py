"""The random number generator."""

from collections.abc import Callable

from heartlock.emulator.nrf52840.peripheral import Peripheral
from heartlock.emulator.timeline import Timeline

_BYTE_SECONDS = 120e-6


class Rng(Peripheral):
    NAME = "RNG"
    BASE = 0x4000D000
    REGISTERS = {
        "TASKS_START": 0x000,
        "TASKS_STOP": 0x004,
        "EVENTS_VALRDY": 0x100,
        "CONFIG": 0x504,
        "VALUE": 0x508,
    }
    READ_ONLY = frozenset({"VALUE"})

    def __init__(self, timeline: Timeline, entropy: Callable[[int], bytes]) -> None:
        super().__init__(timeline)
        self._entropy = entropy
        self._run = 0  # counts starts and stops, which outdate the byte that is queued

    def write_tasks_start(self, _: int) -> None:
        self.require(self.values["CONFIG"] == 1, "without bias correction it is not fit for a key")
        self._run += 1
        self._queue_byte(self._run)

    def write_tasks_stop(self, _: int) -> None:
        self._run += 1

    def _queue_byte(self, run: int) -> None:
        self.timeline.after(_BYTE_SECONDS, lambda: self._make_byte(run))

    def _make_byte(self, run: int) -> None:
        if run == self._run:
            self.values["VALUE"] = self._entropy(1)[0]
            self.signal("EVENTS_VALRDY")
            self._queue_byte(run)
