"""Clocks, pins, the watchdog, the random number generator and the flash controller."""

from functools import partial

from heartlock.emulator.machine import Reset
from heartlock.emulator.registers import Registers

KIB = 1024
BANK_1, BANK_2 = 0x08000000, 0x08100000
BANK_SIZE = BANK_2 - BANK_1
POLL_SECONDS = 0.01
SECTOR_SIZES = [16 * KIB] * 4 + [64 * KIB] + [128 * KIB] * 7

# The datasheet's worst-case times, at 32-bit parallelism.
ERASE_SECONDS = {16 * KIB: 0.5, 64 * KIB: 1.1, 128 * KIB: 2.0}
WORD_SECONDS = 16e-6


def field(value, lowest, bits):
    return value >> lowest & (1 << bits) - 1


class Block(Registers):
    """A peripheral that works only while its enable bit in RCC, named by CLOCK, is set."""

    SIZE = 0x400
    CLOCK = None

    def __init__(self, board):
        super().__init__(board.timeline)
        self.board = board

    def name_at(self, offset, size):
        if self.CLOCK:
            register, bit = self.CLOCK
            self.require(self.board.rcc.values[register] >> bit & 1, "its clock is off")
        return super().name_at(offset, size)


class Rcc(Block):
    NAME, BASE = "RCC", 0x40023800
    REGISTERS = {"CR": 0, "PLLCFGR": 4, "CFGR": 8, "AHB1ENR": 0x30, "AHB2ENR": 0x34}
    REGISTERS |= {"APB1ENR": 0x40, "APB2ENR": 0x44, "CSR": 0x74}
    RESET_VALUES = {"CR": 0x83, "PLLCFGR": 0x24003010, "AHB1ENR": 0x100000}
    RESET_FLAGS = {Reset.POWER: 0x0E, Reset.PIN: 0x04, Reset.REQUEST: 0x14, Reset.WATCHDOG: 0x24}

    def __init__(self, board, cause):
        super().__init__(board)
        self.values["CSR"] = self.RESET_FLAGS[cause] << 24

    def read_cr(self):
        value = self.values["CR"] & ~(1 << 17 | 1 << 25)
        is_bypassed = value >> 16 & 1 and value >> 18 & 1
        return value | (is_bypassed and self.board.has_st_link) << 17 | (value >> 24 & 1) << 25

    def write_pllcfgr(self, value):
        self.require(not self.values["CR"] >> 24 & 1, "the PLL was changed while it ran")
        self.require(value & 0xF0BC8000 == 0x20000000, "reserved bits must keep their values")

    def read_cfgr(self):
        return self.values["CFGR"] & ~0xC | field(self.values["CFGR"], 0, 2) << 2

    def write_cfgr(self, value):
        if field(value, 0, 2) == 2:
            hertz = self._pll_hertz()
            wait_states = field(self.board.flash.values["ACR"], 0, 4)
            self.require(hertz <= 30e6 * (wait_states + 1), "the flash needs more wait states")
            self.require(hertz / self._divider(value, 10) <= 45e6, "APB1 is too fast")

    def vco_hertz(self):
        config = self.values["PLLCFGR"]
        self.require(self.values["CR"] >> 24 & 1, "the PLL is off")
        self.require(self.read_cr() >> 17 & 1 or not config >> 22 & 1, "the PLL has no input")
        reference = (8e6 if config >> 22 & 1 else 16e6) / field(config, 0, 6)
        hertz = reference * field(config, 6, 9)
        self.require(1e6 <= reference <= 2e6 and 192e6 <= hertz <= 432e6, "the PLL is out of range")
        return hertz

    def hertz(self):
        return self._pll_hertz() if field(self.values["CFGR"], 0, 2) == 2 else 16e6

    def bus_hertz(self, bus):
        return self.hertz() / self._divider(self.values["CFGR"], {1: 10, 2: 13}[bus])

    def timer_hertz(self, bus):
        return min(2 * self.bus_hertz(bus), self.hertz())

    def _pll_hertz(self):
        return self.vco_hertz() / (2 + 2 * field(self.values["PLLCFGR"], 16, 2))

    def _divider(self, config, lowest):
        return 1 << max(field(config, lowest, 3) - 3, 0)


class Gpio(Block):
    REGISTERS = {"MODER": 0, "OSPEEDR": 8, "PUPDR": 0xC, "IDR": 0x10, "BSRR": 0x18}
    REGISTERS |= {"AFRL": 0x20, "AFRH": 0x24}

    def __init__(self, board, letter):
        index = "ABCDEF".index(letter)
        self.NAME, self.BASE = f"GPIO{letter}", 0x40020000 + 0x400 * index
        self.CLOCK = ("AHB1ENR", index)
        super().__init__(board)
        self.inputs = {}
        self._levels = 0

    def put(self, name, value):
        super().put(name, value)
        self.board.on_pins_changed()

    def write_bsrr(self, value):
        self._levels = self._levels & ~(value >> 16) | value & 0xFFFF

    def read_idr(self):
        return sum(self.senses_high(pin) << pin for pin in range(16))

    def senses_high(self, pin):
        driven = self.inputs[pin]() if pin in self.inputs else None
        return field(self.values["PUPDR"], 2 * pin, 2) == 1 if driven is None else driven

    def is_pulled(self, pin):
        return field(self.values["PUPDR"], 2 * pin, 2) != 0

    def mode(self, pin):
        return field(self.values["MODER"], 2 * pin, 2)

    def output(self, pin):
        return bool(self._levels >> pin & 1) if self.mode(pin) == 1 else None

    def function(self, pin):
        functions = self.values["AFRH"] << 32 | self.values["AFRL"]
        return field(functions, 4 * pin, 4) if self.mode(pin) == 2 else None


class Syscfg(Block):
    NAME, BASE, CLOCK = "SYSCFG", 0x40013800, ("APB2ENR", 14)
    REGISTERS = {"EXTICR3": 0x10, "EXTICR4": 0x14}


class Exti(Block):
    """Lines 8 to 15."""

    NAME, BASE = "EXTI", 0x40013C00
    REGISTERS = {"IMR": 0, "RTSR": 8, "FTSR": 0xC, "PR": 0x14}
    LINES = {23: 0x03E0, 40: 0xFC00}  # of each interrupt

    def __init__(self, board):
        super().__init__(board)
        self._pending = 0

    def interrupts(self):
        return {irq: partial(self._is_pending, lines) for irq, lines in self.LINES.items()}

    def _is_pending(self, lines):
        return bool(self._pending & self.values["IMR"] & lines)

    def notice_edge(self, port, line, trigger):
        routes = self.board.syscfg.values[f"EXTICR{line // 4 + 1}"]
        is_routed = "ABCDEF"[field(routes, line % 4 * 4, 4)] == port
        if is_routed and self.board.ports[port].mode(line) == 0:
            self._pending |= self.values[trigger] & 1 << line

    def read_pr(self):
        return self._pending

    def write_pr(self, value):
        self._pending &= ~value


class Iwdg(Block):
    NAME, BASE = "IWDG", 0x40003000
    REGISTERS = {"KR": 0, "PR": 4, "RLR": 8, "SR": 0xC}
    RESET_VALUES = {"RLR": 0xFFF}
    FASTEST_HERTZ = 47e3

    def write_kr(self, key):
        if key in (0xAAAA, 0xCCCC):
            period = (4 << self.values["PR"]) * self.values["RLR"] / self.FASTEST_HERTZ
            self._deadline = self.timeline.now + period
        if key == 0xCCCC:
            self._check()

    def write_pr(self, _):
        self.require(self.values["KR"] == 0x5555, "it was not unlocked")

    write_rlr = write_pr

    def _check(self):
        if self.timeline.now < self._deadline:
            self.timeline.after(self._deadline - self.timeline.now + 1e-6, self._check)
        else:
            self.board.request_reset(Reset.WATCHDOG)


class Debug(Block):
    NAME, BASE = "DBG", 0xE0042000
    REGISTERS = {"DBGMCU_APB1_FZ": 8}


class Rng(Block):
    NAME, BASE, CLOCK = "RNG", 0x50060800, ("AHB2ENR", 6)
    REGISTERS = {"CR": 0, "SR": 4, "DR": 8}

    def read_sr(self):
        rcc = self.board.rcc
        hertz = rcc.vco_hertz() / field(rcc.values["PLLCFGR"], 24, 4)
        self.require(rcc.hertz() / 16 < hertz <= 48e6, "its clock is out of range")
        return self.values["CR"] >> 2 & 1

    def read_dr(self):
        return int.from_bytes(self.board.entropy(4), "little")


class Flash(Block):
    NAME, BASE, IRQ = "FLASH", 0x40023C00, 4
    REGISTERS = {"ACR": 0, "KEYR": 4, "SR": 0xC, "CR": 0x10}
    RESET_VALUES = {"CR": 1 << 31}

    def __init__(self, board):
        super().__init__(board)
        self._is_erasing = self._has_ended = False
        self.seconds_erasing = self.erases_in_bank_1 = 0
        self._is_erasing_bank_1 = False

    def watch_bank_1(self):
        """Fails any code in bank 1 that runs during an erase there, and so would stall."""

        def check(_cpu, address, *_):
            is_stalled = self._is_erasing_bank_1 and BANK_1 <= address < BANK_2
            self.require(not is_stalled, "code ran from bank 1 while it was being erased")

        self.board.watch_blocks(check)

    @property
    def wants_interrupt(self):
        return self._has_ended

    def write_acr(self, value):
        self.require(not value >> 10 & 1, "the data cache can be corrupted by a write")

    def write_keyr(self, key):
        self.require(self.values["CR"] >> 31, "a key was given while it was unlocked")
        if (self.values["KEYR"], key) == (0x45670123, 0xCDEF89AB):
            self.values["CR"] = 0

    def read_sr(self):
        if self._is_erasing_bank_1:
            self.timeline.stall(POLL_SECONDS)  # instructions take no time, so a poll has to
        return self._is_erasing << 16 | self._has_ended

    def write_sr(self, value):
        self._has_ended &= not value & 1

    def write_cr(self, value):
        self.require(not self.values["CR"] >> 31, "it is locked")
        self.require(not self._is_erasing, "CR changed while it was busy")
        if not value >> 16 & 1:
            return
        self.require(value & 0x307 == 0x202, "only a sector erase by words is modelled")
        bank, sector = divmod(field(value, 3, 5), 16)
        self.require(sector < len(SECTOR_SIZES), "there is no such sector")
        size = SECTOR_SIZES[sector]
        self.board.cells.erase(BANK_1 + bank * BANK_SIZE + sum(SECTOR_SIZES[:sector]), size)
        self._is_erasing_bank_1 = bank == 0
        self.erases_in_bank_1 += bank == 0
        self._is_erasing = True
        self.seconds_erasing += ERASE_SECONDS[size]
        self.timeline.after(ERASE_SECONDS[size], self._end_erase)

    def check_store(self, address, size, value):
        is_ready = self.values["CR"] == 0x201 and not self._is_erasing
        self.require(is_ready, "flash was written without PG set for words")
        self.board.cells.check_write(address, size, value)
        self.timeline.stall(WORD_SECONDS)

    def _end_erase(self):
        self._is_erasing = self._is_erasing_bank_1 = False
        self._has_ended = bool(self.values["CR"] >> 24 & 1)
