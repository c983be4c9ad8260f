"""The random number generator."""

from collections.abc import Callable

from heartlock.emulator.nrf52840.peripheral import Peripheral
from heartlock.emulator.timeline import Timeline

_BYTE_SECONDS = 120e-6


class Rng(Peripheral):
    """Delivers bytes from `entropy`, at the chip's rate with bias correction."""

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
        self._generation = 0  # a start or a stop increments this, to cancel the queued byte

    def write_tasks_start(self, _: int) -> None:
        """Starts generating bytes. Bias correction must be on."""
        self.require(self.values["CONFIG"] == 1, "without bias correction it is not fit for a key")
        self._generation += 1
        self._queue_byte(self._generation)

    def write_tasks_stop(self, _: int) -> None:
        """Cancels the byte in progress."""
        self._generation += 1

    def _queue_byte(self, generation: int) -> None:
        self.timeline.after(_BYTE_SECONDS, lambda: self._make_byte(generation))

    def _make_byte(self, generation: int) -> None:
        if generation == self._generation:
            self.values["VALUE"] = self._entropy(1)[0]
            self.signal("EVENTS_VALRDY")
            self._queue_byte(generation)
