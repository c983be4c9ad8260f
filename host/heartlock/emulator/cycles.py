"""What a basic block costs: instructions, multiplies, and cycles from Arm's timing table.

The cycles are optimistic: no flash wait states, and no stall for an address just computed.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import capstone
from capstone import arm_const as arm

from heartlock.emulator.machine import Machine
from heartlock.emulator.processor import Processor

REFILL = 2  # cycles to refill the pipeline after a taken branch
_INTERRUPT_CYCLES = 12 + 10  # entry and return
_DIVISION_CYCLES = 7  # the middle of its range of 2 to 12

_LOADS = {arm.ARM_INS_LDR, arm.ARM_INS_LDRB, arm.ARM_INS_LDRH, arm.ARM_INS_LDRSB, arm.ARM_INS_LDRSH}
_STORES = {arm.ARM_INS_STR, arm.ARM_INS_STRB, arm.ARM_INS_STRH}
_STACK = {arm.ARM_INS_PUSH, arm.ARM_INS_POP}
_MULTIPLE = {arm.ARM_INS_LDM, arm.ARM_INS_LDMDB, arm.ARM_INS_STM, arm.ARM_INS_STMDB}
_FIXED = {
    arm.ARM_INS_LDRD: 3,
    arm.ARM_INS_STRD: 3,
    arm.ARM_INS_SDIV: _DIVISION_CYCLES,
    arm.ARM_INS_UDIV: _DIVISION_CYCLES,
    arm.ARM_INS_TBB: 6 - REFILL,
    arm.ARM_INS_TBH: 6 - REFILL,
}
_DUAL_MULTIPLIES = ("smlad", "smlald", "smlsd", "smlsld", "smuad", "smusd")
_MULTIPLIES = ("mul", "mla", "mls", "smul", "smla", "smml", "smmul", "umul", "umla", "umaal")


def _cycles_of(instruction: Any, *, follows_load: bool) -> int:
    kind, operands = instruction.id, instruction.operands
    if kind in _LOADS:
        return 1 if follows_load else 2
    if kind in _STORES:
        return 2 if operands[1].mem.index else 1
    if kind in _STACK:
        return 1 + len(operands)
    if kind in _MULTIPLE:
        return len(operands)  # 1 + registers, since one operand is the base address
    return _FIXED.get(kind, 1)


def _multiplies_of(instruction: Any) -> int:
    if instruction.mnemonic.startswith(_DUAL_MULTIPLIES):
        return 2
    return int(instruction.mnemonic.startswith(_MULTIPLIES))


class Cost(NamedTuple):
    """The work in a piece of code. A dual 16-bit multiply counts as two multiplies."""

    instructions: int = 0
    cycles: int = 0
    multiplies: int = 0


def block_costs(processor: Processor) -> Callable[[int, int], Cost]:
    """Returns a cached function from a basic block's address and size in bytes to its cost."""
    decoder = capstone.Cs(capstone.CS_ARCH_ARM, capstone.CS_MODE_THUMB | capstone.CS_MODE_MCLASS)
    decoder.detail = True

    @cache
    def cost(address: int, size: int) -> Cost:
        instructions = list(decoder.disasm(processor.read(address, size), address))
        cycles, follows_load = 0, False
        for instruction in instructions:
            cycles += _cycles_of(instruction, follows_load=follows_load)
            follows_load = instruction.id in _LOADS
        return Cost(len(instructions), cycles, sum(map(_multiplies_of, instructions)))

    return cost


class CycleCounter:
    """Counts cycles by basic block, adding pipeline refills and interrupt overhead."""

    def __init__(self, board: Machine) -> None:
        self._processor = board.processor
        self._cost = block_costs(board.processor)
        self._in_blocks = -_INTERRUPT_CYCLES * board.processor.interrupts_taken
        self._next_address: int | None = None
        board.watch_blocks(self._count_block)

    @property
    def cycles(self) -> int:
        """The total since this counter was created."""
        return self._in_blocks + _INTERRUPT_CYCLES * self._processor.interrupts_taken

    def _count_block(self, _cpu: Any, address: int, size: int, _: object) -> None:
        has_jumped = self._next_address not in (address, None)
        self._in_blocks += self._cost(address, size).cycles + REFILL * has_jumped
        self._next_address = address + size
