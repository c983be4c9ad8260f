"""The Cortex-M4: Unicorn, plus the sleep and the interrupt entry that it lacks.

Interrupts are taken where the firmware sleeps or unmasks them, not between any two instructions,
and instructions take no virtual time.
"""

import struct
from collections.abc import Callable

import unicorn
from unicorn import arm_const as arm

from heartlock.emulator.registers import WORD, ChipRuleError, Registers
from heartlock.native.image import THUMB_BIT

# RAM is undefined at power-up. This fill exposes uninitialised variables and the peak stack use.
RAM_FILL = b"\xa5"

_WFI = struct.pack("<H", 0xBF30)
_CPSIE_I = struct.pack("<H", 0xB662)
_HALFWORD = 2
_HARD_FAULT_VECTOR = 3
_FIRST_IRQ_VECTOR = 16
_EXCEPTION_FRAME_SIZE = 32
_STACK_ALIGNMENT = 8
_ARGUMENT_REGISTERS = (arm.UC_ARM_REG_R0, arm.UC_ARM_REG_R1, arm.UC_ARM_REG_R2, arm.UC_ARM_REG_R3)

# An address that the chip does not use. Emulation stops when a handler returns to it.
_RETURN_ADDRESS = 0x0FFF0000
_PAGE = 0x1000

# Fault status bits of CFSR.
_BAD_INSTRUCTION = 1 << 16
_BAD_FETCH = 1 << 8
_BAD_ACCESS = 1 << 9
_FAULT_STATUSES = {
    unicorn.UC_ERR_INSN_INVALID: _BAD_INSTRUCTION,
    unicorn.UC_ERR_EXCEPTION: _BAD_INSTRUCTION,
    unicorn.UC_ERR_FETCH_UNMAPPED: _BAD_FETCH,
    unicorn.UC_ERR_FETCH_PROT: _BAD_FETCH,
}


class HangError(ChipRuleError):
    """The firmware ran for too long without sleeping."""


class FaultError(ChipRuleError):
    """The firmware caused a hard fault. `status` is the value for CFSR."""

    def __init__(self, where: int, error: unicorn.UcError) -> None:
        super().__init__(f"it faulted near {where:#x}: {error}")
        self.status = _FAULT_STATUSES.get(error.errno, _BAD_ACCESS)


class Processor:
    """The core with its code and RAM, stopped at the reset vector."""

    def __init__(self, flash: bytes, origin: int, ram: range) -> None:
        """`flash` is mapped read-only from `origin` on."""
        self.cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
        self.cpu.ctl_set_cpu_model(arm.UC_CPU_ARM_CORTEX_M4)
        self.map_read_only(origin, flash)
        self.map_read_only(_RETURN_ADDRESS, bytes(_PAGE))
        self.cpu.mem_map(ram.start, len(ram), unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE)
        self.write(ram.start, RAM_FILL * len(ram))

        self.pending_interrupt: Callable[[], int | None] = lambda: None
        self.asleep = False
        self.interrupts_taken = 0
        self._flash = flash
        self._origin = origin
        self._ram = ram
        self._in_handler = False
        self._abandoned = False
        self._refused_read: ChipRuleError | None = None
        stack, self._pc = struct.unpack_from("<II", flash)
        self.cpu.reg_write(arm.UC_ARM_REG_SP, stack)
        self._watch_unmasking()

    def map_read_only(self, address: int, data: bytes) -> None:
        """Maps `data` as executable memory that the firmware cannot write."""
        self.cpu.mem_map(address, len(data), unicorn.UC_PROT_READ | unicorn.UC_PROT_EXEC)
        self.write(address, data)

    def attach(self, peripheral: Registers) -> None:
        """Routes accesses in the peripheral's address range to its `read` and `write`."""
        self.cpu.mmio_map(
            peripheral.BASE,
            peripheral.SIZE,
            lambda _cpu, offset, size, _: self._read_register(peripheral, offset, size),
            None,
            lambda _cpu, offset, size, value, _: peripheral.write(offset, size, value),
            None,
        )

    def read(self, address: int, size: int) -> bytes:
        """Reads memory, as a debug probe would."""
        return bytes(self.cpu.mem_read(address, size))

    def write(self, address: int, data: bytes) -> None:
        """Writes memory, even if the firmware may only read it."""
        self.cpu.mem_write(address, data)

    def abandon(self) -> None:
        """Stops firmware that has hung. Another thread may call this."""
        self._abandoned = True
        self.cpu.emu_stop()

    def run(self) -> None:
        """Takes a pending interrupt, or else runs until the firmware sleeps or unmasks one."""
        self.asleep = False
        irq = self.pending_interrupt()
        if irq is not None and not self.cpu.reg_read(arm.UC_ARM_REG_PRIMASK):
            self._enter_handler(irq)
            return
        self._pc = self._execute(self._pc)
        self.asleep = self.read(self._pc - _HALFWORD, _HALFWORD) == _WFI

    def enter_fault_handler(self) -> None:
        """Jumps to the HardFault handler. Only LR and PC are set in the exception frame."""
        stack = self.cpu.reg_read(arm.UC_ARM_REG_SP) - _EXCEPTION_FRAME_SIZE
        if stack in self._ram:
            link = self.cpu.reg_read(arm.UC_ARM_REG_LR)
            self.write(stack, struct.pack("<20xII4x", link, self._program_counter()))
        self.cpu.reg_write(arm.UC_ARM_REG_SP, stack)
        self.cpu.reg_write(arm.UC_ARM_REG_PRIMASK, 1)
        (self._pc,) = struct.unpack_from("<I", self._flash, _HARD_FAULT_VECTOR * WORD)

    def call(self, address: int, *arguments: int) -> int:
        """Calls a function below the stack in use, as an interrupt would, and returns R0."""
        context = self.cpu.context_save()
        extra = arguments[len(_ARGUMENT_REGISTERS) :]
        stacked = struct.pack(f"<{len(extra)}I", *extra)
        stack = self.cpu.reg_read(arm.UC_ARM_REG_SP) - _EXCEPTION_FRAME_SIZE - len(stacked)
        stack -= stack % _STACK_ALIGNMENT
        self.write(stack, stacked + bytes(_EXCEPTION_FRAME_SIZE))
        self.cpu.reg_write(arm.UC_ARM_REG_SP, stack)
        self.cpu.reg_write(arm.UC_ARM_REG_LR, _RETURN_ADDRESS | THUMB_BIT)
        for register, value in zip(_ARGUMENT_REGISTERS, arguments, strict=False):
            self.cpu.reg_write(register, value)

        self._in_handler = True
        if self._execute(address) != _RETURN_ADDRESS:
            raise ChipRuleError("it slept in an interrupt handler")
        self._in_handler = False
        result = int(self.cpu.reg_read(arm.UC_ARM_REG_R0))
        self.cpu.context_restore(context)
        return result

    def _enter_handler(self, irq: int) -> None:
        (handler,) = struct.unpack_from("<I", self._flash, (_FIRST_IRQ_VECTOR + irq) * WORD)
        if not handler & THUMB_BIT:
            raise ChipRuleError(f"interrupt {irq} has no handler")
        self.interrupts_taken += 1
        self.call(handler)

    def _read_register(self, peripheral: Registers, offset: int, size: int) -> int:
        """Keeps a refusal for `_execute` to raise: ctypes prints a traceback if no value comes."""
        try:
            return peripheral.read(offset, size)
        except ChipRuleError as error:
            self._refused_read = self._refused_read or error
            self.cpu.emu_stop()
            return 0

    def _execute(self, address: int) -> int:
        try:
            if not self._abandoned:
                self.cpu.emu_start(address | THUMB_BIT, _RETURN_ADDRESS)
        except unicorn.UcError as error:
            raise FaultError(self._program_counter(), error) from error
        refusal, self._refused_read = self._refused_read, None
        if refusal:
            raise refusal
        if self._abandoned:
            raise HangError(f"it hangs near {self._program_counter():#x}")
        return self._program_counter()

    def _program_counter(self) -> int:
        return int(self.cpu.reg_read(arm.UC_ARM_REG_PC))

    def _watch_unmasking(self) -> None:
        """Hooks the address after each CPSIE I. A match in data is harmless, as data never runs."""
        found = self._flash.find(_CPSIE_I)
        while found >= 0:
            after = self._origin + found + _HALFWORD
            self.cpu.hook_add(unicorn.UC_HOOK_BLOCK, self._unmasked, begin=after, end=after)
            found = self._flash.find(_CPSIE_I, found + _HALFWORD)

    def _unmasked(self, *_: object) -> None:
        if not self._in_handler and self.pending_interrupt() is not None:
            self.cpu.emu_stop()
