"""The Cortex-M4: Unicorn, plus the sleep and the interrupt entry that it lacks.

Interrupts are taken where the firmware sleeps or unmasks them, not between any two instructions,
and instructions take no virtual time.
"""

import struct
from collections.abc import Callable

import unicorn
from unicorn import arm_const as arm

from heartlock.devices.emulator.image import THUMB_BIT
from heartlock.devices.emulator.peripheral import WORD, ChipRuleError, Peripheral

RAM = range(0x20000000, 0x20040000)

# RAM holds anything at power-up. This shows both what was never set and how deep the stack went.
RAM_FILL = b"\xa5"

_WFI = struct.pack("<H", 0xBF30)
_CPSIE_I = struct.pack("<H", 0xB662)
_HALFWORD = 2
_FIRST_IRQ_VECTOR = 16
_EXCEPTION_FRAME_SIZE = 32
_STACK_ALIGNMENT = 8
_ARGUMENT_REGISTERS = (arm.UC_ARM_REG_R0, arm.UC_ARM_REG_R1, arm.UC_ARM_REG_R2, arm.UC_ARM_REG_R3)

# Handlers return here, where the chip has nothing.
_RETURN_ADDRESS = 0x0FFF0000
_PAGE = 0x1000


class Processor:
    def __init__(self, flash: bytes) -> None:
        """`flash` is mapped read-only from address 0."""
        self.cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
        self.cpu.ctl_set_cpu_model(arm.UC_CPU_ARM_CORTEX_M4)
        self.map_read_only(0, flash)
        self.map_read_only(_RETURN_ADDRESS, bytes(_PAGE))
        self.cpu.mem_map(RAM.start, len(RAM), unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE)
        self.write(RAM.start, RAM_FILL * len(RAM))

        self.pending_interrupt: Callable[[], int | None] = lambda: None
        self.asleep = False
        self._flash = flash
        self._in_handler = False
        self._abandoned = False
        stack, self._pc = struct.unpack_from("<II", flash)
        self.cpu.reg_write(arm.UC_ARM_REG_SP, stack)
        self._watch_unmasking()

    def map_read_only(self, address: int, data: bytes) -> None:
        self.cpu.mem_map(address, len(data), unicorn.UC_PROT_READ | unicorn.UC_PROT_EXEC)
        self.write(address, data)

    def attach(self, peripheral: Peripheral) -> None:
        self.cpu.mmio_map(
            peripheral.BASE,
            peripheral.SIZE,
            lambda _cpu, offset, size, _: peripheral.read(offset, size),
            None,
            lambda _cpu, offset, size, value, _: peripheral.write(offset, size, value),
            None,
        )

    def read(self, address: int, size: int) -> bytes:
        return bytes(self.cpu.mem_read(address, size))

    def write(self, address: int, data: bytes) -> None:
        self.cpu.mem_write(address, data)

    def abandon(self) -> None:
        """Stops firmware that has hung. Another thread may call this."""
        self._abandoned = True
        self.cpu.emu_stop()

    def run(self) -> None:
        """Takes an interrupt if it can, and otherwise runs until it sleeps or can take one."""
        self.asleep = False
        irq = self.pending_interrupt()
        if irq is not None and not self.cpu.reg_read(arm.UC_ARM_REG_PRIMASK):
            self._enter_handler(irq)
            return
        self._pc = self._execute(self._pc)
        self.asleep = self._flash[self._pc - _HALFWORD : self._pc] == _WFI

    def call(self, address: int, *arguments: int) -> int:
        """Runs a function as an interrupt would, below the stack that is in use."""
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
        self.call(handler)

    def _execute(self, address: int) -> int:
        try:
            if not self._abandoned:
                self.cpu.emu_start(address | THUMB_BIT, _RETURN_ADDRESS)
        except unicorn.UcError as error:
            raise ChipRuleError(f"it faulted near {self._where():#x}: {error}") from error
        if self._abandoned:
            raise ChipRuleError(f"it hangs near {self._where():#x}")
        return self._where()

    def _where(self) -> int:
        return int(self.cpu.reg_read(arm.UC_ARM_REG_PC))

    def _watch_unmasking(self) -> None:
        """Data that only looks like the instruction never runs, so a hook there is harmless."""
        found = self._flash.find(_CPSIE_I)
        while found >= 0:
            after = found + _HALFWORD
            self.cpu.hook_add(unicorn.UC_HOOK_BLOCK, self._unmasked, begin=after, end=after)
            found = self._flash.find(_CPSIE_I, after)

    def _unmasked(self, *_: object) -> None:
        if not self._in_handler and self.pending_interrupt() is not None:
            self.cpu.emu_stop()
