"""Counts what the emulated processor runs, by stage of the firmware."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from unicorn import arm_const as arm

from heartlock.emulator.cycles import REFILL, Cost, block_costs
from heartlock.emulator.machine import Machine
from heartlock.native.image import THUMB_BIT


class Stage(NamedTuple):
    group: str | None  # None for a stage that works for whichever group calls it
    name: str


def total(costs: Iterable[Cost]) -> Cost:
    return Cost(*map(sum, zip(*costs, strict=True)))


class StageCounter:
    """A function's stage covers all that it calls, except functions with a stage of their own.

    It counts by basic block. Unicorn's per-instruction hook misses what an IT block skips.
    """

    def __init__(self, board: Machine, stages: Mapping[str, Stage], rest: Stage) -> None:
        self._cost = block_costs(board.processor)
        self._entries = {
            board.image.function(name): stage
            for name, stage in stages.items()
            if name in board.image.symbols
        }
        # By stage, address, size, and whether a branch led there.
        self._visits: Counter[tuple[Stage, int, int, bool]] = Counter()
        self._stage = rest
        self._next_address = self._returns_to = -1
        self._callers: list[tuple[Stage, int]] = []
        board.watch_blocks(self._count_block)

    def take(self) -> dict[Stage, Cost]:
        """The costs since the last call, in the order in which the stages first ran."""
        parts = defaultdict(list)
        for (stage, address, size, has_jumped), visits in self._visits.items():
            cost = self._cost(address, size)
            cost = cost._replace(cycles=cost.cycles + REFILL * has_jumped)
            parts[stage].append(Cost(*(visits * each for each in cost)))
        self._visits.clear()
        return {stage: total(costs) for stage, costs in parts.items()}

    def _count_block(self, cpu: Any, address: int, size: int, _: object) -> None:
        while address == self._returns_to:  # more than once after a tail call
            self._stage, self._returns_to = self._callers.pop()
        if entered := self._entries.get(address):
            self._callers.append((self._stage, self._returns_to))
            self._stage = Stage(entered.group or self._stage.group, entered.name)
            self._returns_to = cpu.reg_read(arm.UC_ARM_REG_LR) & ~THUMB_BIT
        self._visits[self._stage, address, size, address != self._next_address] += 1
        self._next_address = address + size
