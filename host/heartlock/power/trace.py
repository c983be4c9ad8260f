"""The types of a current log. A log is processed in blocks, so memory does not limit its length."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum, StrEnum

import numpy as np
from numpy.typing import NDArray

RATE = 100_000  # Hz
CHANNELS = 8  # logic inputs

# Masks of the logic inputs, as in the firmware's profiler_pins.h. The beat and decision pins
# toggle once for each beat and each decision.
PHASE_PINS = 0x07
LINK_PIN = 0x08
BEAT_PIN = 0x10
DECISION_PIN = 0x20


class Phase(IntEnum):
    """What the firmware is doing, as shown on the phase pins."""

    ASLEEP = 0
    AWAKE = 1  # but in none of the phases below
    MONITOR = 2
    AUTHENTICATION = 3
    STORAGE = 4


class Source(StrEnum):
    """Whether a log was measured on hardware or estimated on the emulator."""

    MEASURED = "measured"
    ESTIMATED = "estimated"


@dataclass(frozen=True)
class Origin:
    """How a log was made."""

    source: Source
    rate: float = RATE  # Hz
    volts: float | None = None  # the supply, if known
    assumptions: tuple[str, ...] = ()  # of an estimate


@dataclass(frozen=True)
class Block:
    """Consecutive samples. A lost sample keeps its place, with a current of NaN."""

    microamps: NDArray[np.float32]
    logic: NDArray[np.uint8]  # D0 is the lowest bit

    def __len__(self) -> int:
        return len(self.microamps)

    def first(self, count: int) -> "Block":
        """Returns a view of the first `count` samples."""
        return Block(self.microamps[:count], self.logic[:count])


Sink = Callable[[Block], None]
