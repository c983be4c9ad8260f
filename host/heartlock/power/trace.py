"""A log of current. It passes through in blocks, so that no length of it fills memory."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum, StrEnum

import numpy as np
from numpy.typing import NDArray

RATE = 100_000
CHANNELS = 8

# The logic inputs, as in the firmware's profiler_pins.h.
PHASE_MARKS = 0x07
LINK_MARK = 0x08
BEAT_MARK = 0x10
DECISION_MARK = 0x20


class Phase(IntEnum):
    ASLEEP = 0
    AWAKE = 1
    MONITOR = 2
    AUTHENTICATION = 3
    STORAGE = 4


class Source(StrEnum):
    MEASURED = "measured"
    ESTIMATED = "estimated"


@dataclass(frozen=True)
class Origin:
    source: Source
    rate: float = RATE
    volts: float | None = None
    assumptions: tuple[str, ...] = ()  # of an estimate


@dataclass(frozen=True)
class Block:
    """A sample that was lost keeps its place, as NaN."""

    microamps: NDArray[np.float32]
    logic: NDArray[np.uint8]  # D0 is the lowest bit

    def __len__(self) -> int:
        return len(self.microamps)

    def first(self, count: int) -> "Block":
        return Block(self.microamps[:count], self.logic[:count])


Sink = Callable[[Block], None]
