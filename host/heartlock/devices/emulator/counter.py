"""Counts the instructions that the emulated processor runs, by stage of the firmware."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from unicorn import arm_const as arm

from heartlock.devices.emulator.image import THUMB_BIT
from heartlock.devices.emulator.machine import Machine

# A Thumb instruction is 32 bits wide if its first halfword's high byte is at least this.
_WIDE_FROM = 0xE8


class Stage(NamedTuple):
    group: str | None  # None for a stage that works for whichever group calls it
    name: str


def _instructions_in(code: bytes) -> int:
    count = position = 0
    while position < len(code):
        position += 4 if code[position + 1] >= _WIDE_FROM else 2
        count += 1
    return count


class InstructionCounter:
    """A function's stage covers all that it calls, except functions with a stage of their own.

    It counts by basic block. Unicorn's per-instruction hook misses what an IT block skips.
    """

    def __init__(self, board: Machine, stages: Mapping[str, Stage], rest: Stage) -> None:
        self.counts: Counter[Stage] = Counter()
        self._read = board.processor.read
        self._entries = {
            board.image.function(name): stage
            for name, stage in stages.items()
            if name in board.image.symbols
        }
        self._sizes: dict[tuple[int, int], int] = {}
        self._stage = rest
        self._returns_to = -1
        self._callers: list[tuple[Stage, int]] = []
        board.watch_blocks(self._count_block)

    def _count_block(self, cpu: Any, address: int, size: int, _: object) -> None:
        while address == self._returns_to:  # more than once after a tail call
            self._stage, self._returns_to = self._callers.pop()
        if entered := self._entries.get(address):
            self._callers.append((self._stage, self._returns_to))
            self._stage = Stage(entered.group or self._stage.group, entered.name)
            self._returns_to = cpu.reg_read(arm.UC_ARM_REG_LR) & ~THUMB_BIT
        block = (address, size)
        if block not in self._sizes:
            self._sizes[block] = _instructions_in(self._read(address, size))
        self.counts[self._stage] += self._sizes[block]
