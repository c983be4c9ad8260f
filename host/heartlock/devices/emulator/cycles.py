"""Estimates the cycles that the emulated processor would take, from Arm's timing table.

The sum is optimistic: it has no flash wait states, and no stall for an address just computed.
"""

from typing import Any

import capstone
from capstone import arm_const as arm

from heartlock.devices.emulator.machine import Machine

_REFILL = 2
_INTERRUPT = 12 + 10
_DIVISION = 7  # it takes 2 to 12

_LOADS = {arm.ARM_INS_LDR, arm.ARM_INS_LDRB, arm.ARM_INS_LDRH, arm.ARM_INS_LDRSB, arm.ARM_INS_LDRSH}
_STORES = {arm.ARM_INS_STR, arm.ARM_INS_STRB, arm.ARM_INS_STRH}
_STACK = {arm.ARM_INS_PUSH, arm.ARM_INS_POP}
_MULTIPLE = {arm.ARM_INS_LDM, arm.ARM_INS_LDMDB, arm.ARM_INS_STM, arm.ARM_INS_STMDB}
_FIXED = {
    arm.ARM_INS_LDRD: 3,
    arm.ARM_INS_STRD: 3,
    arm.ARM_INS_SDIV: _DIVISION,
    arm.ARM_INS_UDIV: _DIVISION,
    arm.ARM_INS_TBB: 6 - _REFILL,
    arm.ARM_INS_TBH: 6 - _REFILL,
}


def _cycles_of(instruction: Any, *, follows_load: bool) -> int:
    kind, operands = instruction.id, instruction.operands
    if kind in _LOADS:
        return 1 if follows_load else 2
    if kind in _STORES:
        return 2 if operands[1].mem.index else 1
    if kind in _STACK:
        return 1 + len(operands)
    if kind in _MULTIPLE:
        return len(operands)  # one of them is the address
    return _FIXED.get(kind, 1)


class CycleCounter:
    """It counts by basic block, and adds the pipeline's refill wherever a branch is taken."""

    def __init__(self, board: Machine) -> None:
        self._processor = board.processor
        self._decoder = capstone.Cs(
            capstone.CS_ARCH_ARM, capstone.CS_MODE_THUMB | capstone.CS_MODE_MCLASS
        )
        self._decoder.detail = True
        self._costs: dict[tuple[int, int], int] = {}
        self._in_blocks = -_INTERRUPT * board.processor.interrupts_taken
        self._next_address: int | None = None
        board.watch_blocks(self._count_block)

    @property
    def cycles(self) -> int:
        return self._in_blocks + _INTERRUPT * self._processor.interrupts_taken

    def _count_block(self, _cpu: Any, address: int, size: int, _: object) -> None:
        block = (address, size)
        if block not in self._costs:
            self._costs[block] = self._cost(address, size)
        has_jumped = self._next_address not in (address, None)
        self._in_blocks += self._costs[block] + _REFILL * has_jumped
        self._next_address = address + size

    def _cost(self, address: int, size: int) -> int:
        cycles, follows_load = 0, False
        for instruction in self._decoder.disasm(self._processor.read(address, size), address):
            cycles += _cycles_of(instruction, follows_load=follows_load)
            follows_load = instruction.id in _LOADS
        return cycles
