"""Counts the emulated processor's instructions and cycles for each stage of the firmware."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from unicorn import arm_const as arm

from heartlock.emulator.cycles import REFILL, Cost, block_costs
from heartlock.emulator.machine import Machine
from heartlock.errors import DeviceError
from heartlock.native.image import THUMB_BIT


class Stage(NamedTuple):
    """A part of the firmware whose cost is reported separately."""

    group: str | None  # None to take the group of the calling stage
    name: str


def total(costs: Iterable[Cost]) -> Cost:
    """Adds costs field by field."""
    return Cost(*map(sum, zip(*costs, strict=True)))


class StageCounter:
    """Attributes each basic block to a stage.

    `stages` maps function names to stages. A stage covers its function and the function's callees,
    except callees with a stage of their own. All other code counts as `rest`. A name that is not in
    the image is ignored.

    Counting is by block because Unicorn's instruction hook misses what an IT block skips.
    """

    def __init__(
        self,
        board: Machine,
        stages: Mapping[str, Stage],
        rest: Stage,
        *,
        optional: Collection[str] = (),
    ) -> None:
        """`stages` is by function name. The image must have each, except those in `optional`."""
        missing = sorted(stages.keys() - board.image.symbols.keys() - set(optional))
        if missing:
            raise DeviceError(
                f"The firmware has no function {', '.join(missing)}, "
                "so its instructions cannot be counted by stage."
            )
        self._cost = block_costs(board.processor)
        self._entries = {
            board.image.function(name): stage
            for name, stage in stages.items()
            if name in board.image.symbols
        }
        # Keyed by stage, block address, block size, and whether a taken branch led to the block.
        self._visits: Counter[tuple[Stage, int, int, bool]] = Counter()
        self._stage = rest
        self._next_address = self._returns_to = -1
        self._callers: list[tuple[Stage, int]] = []
        board.watch_blocks(self._count_block)

    def take(self) -> dict[Stage, Cost]:
        """Returns and clears the costs so far, in the order in which the stages first ran."""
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
