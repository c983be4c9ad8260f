"""The MAX30003, after Maxim's datasheet 19-8558.

Its filters and their delay are not modelled, because recordings are already filtered. Only the
calibration signal is tilted by the input's high-pass.
"""

import itertools
import math
from collections import deque

from heartlock.emulator.front_ends.chip import FrontEnd
from heartlock.emulator.front_ends.electrodes import Electrodes
from heartlock.emulator.timeline import Timeline

_NO_OP, _STATUS, _EN_INT, _EN_INT2, _MNGR_INT, _MNGR_DYN = range(6)
_SW_RST, _SYNCH, _FIFO_RST, _INFO = 0x08, 0x09, 0x0A, 0x0F
_CNFG_GEN, _CNFG_CAL, _CNFG_EMUX, _CNFG_ECG, _FIFO_BURST = 0x10, 0x12, 0x14, 0x15, 0x20

# Each register's value after a reset, and the bits that may be changed.
_REGISTERS = {
    _EN_INT: (0x000003, 0xF00F03),
    _EN_INT2: (0x000003, 0xF00F03),
    _MNGR_INT: (0x780004, 0xF80000),
    _MNGR_DYN: (0x3F0000, 0),
    _CNFG_GEN: (0x000004, 0x383FFF),
    _CNFG_CAL: (0x004800, 0x700000),
    _CNFG_EMUX: (0x300000, 0x3F0000),
    _CNFG_ECG: (0x805000, 0xC37000),
}
_INFO_VALUE = 0x5130A5  # the low bits vary from part to part

_EINT, _EOVF, _DCLOFFINT, _PLLINT = 1 << 23, 1 << 22, 1 << 20, 1 << 8
_BOTH_LEADS_OFF = _DCLOFFINT | 0b1001
_INTERRUPT_BITS, _DRIVER_BITS, _CMOS = 0xF00F00, 0x3, 0x1
_EN_ECG, _EN_RBIAS, _BIAS_ON_BOTH, _BIAS_BITS = 1 << 19, 0x30, 0x13, 0x33
_EN_DCLOFF = 1 << 12
_OPEN_INPUTS, _CAL_SELECTION, _CAL_IN_OPPOSITION = 0x300000, 0x0F0000, 0x0B0000
_CAL_ON, _CAL_1_MV = 1 << 22, 0x700000
_CLOCK_32000, _RATE_250 = 1, 1
_LEAD_OFF_NANOAMPS = (0, 5, 10, 20, 50, 100, 0, 0)
_BIAS_MEGOHMS = (50, 100, 200, 0)
_THRESHOLD_MILLIVOLTS = (300, 400, 450, 500)

_TAG_GOOD, _TAG_LAST, _TAG_OVERFLOW = 0, 2, 7
_UNDEFINED_BITS = 0b101
_COUNT_BITS = 18
_COUNT_MAX = (1 << _COUNT_BITS - 1) - 1
_NOISE_COUNTS = (0, 1, 0, -1, 1, 0, -1)
_WORD_SIZE = 3
_FIFO_WORDS = 32

_RATE = 250
_HERTZ_MAX = 12e6
_LOCK_SECONDS = 0.2  # the datasheet gives none
_SETTLING_SAMPLES = 29
_CAL_PERIOD = 256  # samples
_CAL_MICROVOLTS = 1000
_HIGH_PASS_DECAY = math.exp(-2 * math.pi * 0.35 / _RATE)


def _field(value: int, lowest: int, bits: int) -> int:
    return value >> lowest & (1 << bits) - 1


class Max30003(FrontEnd):
    """The chip's SPI interface, FIFO and flags. Breaking a rule raises ChipRuleError."""

    NAME = "MAX30003"
    MICROAMPS = 100
    CURRENT_BASIS = "at 1.8 V; datasheet p. 6. Protocentral's breakout adds about 60"
    OUTPUTS = ("miso", "intb")
    READY = "intb"
    SPI_MODES = (0, 3)

    def __init__(self, electrodes: Electrodes) -> None:
        super().__init__(electrodes)
        # Faults for tests to inject.
        self.identity = _INFO_VALUE
        self.gain_error = 1.0
        self.can_lock = True

        self.frames_missed = 0  # samples that an overflow has destroyed
        self._noise = itertools.cycle(_NOISE_COUNTS)
        self._generation = 0  # incremented to cancel the queued conversion

    def power_up(self, timeline: Timeline) -> None:
        """Resets every register."""
        super().power_up(timeline)
        self._is_selected = False
        self._frame = bytearray()
        self._reset()

    def notice_pins(self) -> None:
        """A rise of CSB ends a frame, which must not be cut short."""
        level = self._pins.output("cs")
        if (level is False) != self._is_selected:
            extra = len(self._frame) - 1
            is_whole = extra < 0 or (extra >= _WORD_SIZE and extra % _WORD_SIZE == 0)
            self._require(level is None or is_whole, "CSB rose in the middle of a word")
            self._is_selected = level is False
            self._frame.clear()

    def level(self, signal: str) -> bool | None:
        """INTB is low while an enabled flag is set. Only the CMOS driver can lift it."""
        if signal != self.READY or not self.is_plugged_in:
            return None
        if self._is_interrupting():
            return False
        return True if self._registers[_EN_INT] & _DRIVER_BITS == _CMOS else None

    def transfer(self, sent: bytes, hertz: float) -> bytes | None:
        """Takes any part of a frame."""
        if not self._is_selected or not self.is_plugged_in:
            return None
        self._require(hertz <= _HERTZ_MAX, "the clock is over 12 MHz")
        return bytes(map(self._exchange, sent))

    def _reset(self) -> None:
        self._registers = {address: value for address, (value, _) in _REGISTERS.items()}
        self._has_had_command = False
        self._latched = 0
        self._locks_at = math.inf
        self._leads_are_off = False
        self._restart()

    def _restart(self) -> None:
        self._fifo: deque[int] = deque()
        self._has_overflowed = False
        self._samples = 0
        self._tilt = 0.0
        self._is_synchronised = self._is_locked()
        self._generation += 1
        if self._registers[_CNFG_GEN] & _EN_ECG:
            self._queue_conversion(self._generation)

    def _is_locked(self) -> bool:
        return self.can_lock and self._timeline.now >= self._locks_at

    def _conditions(self) -> int:
        is_unlocked = self._registers[_CNFG_GEN] & _EN_ECG and not self._is_locked()
        return _PLLINT * bool(is_unlocked) | _BOTH_LEADS_OFF * self._leads_are_off

    def _status(self) -> int:
        is_full = len(self._fifo) > _field(self._registers[_MNGR_INT], 19, 5)
        return self._latched | self._conditions() | _EINT * is_full | _EOVF * self._has_overflowed

    def _is_interrupting(self) -> bool:
        return bool(self._status() & self._registers[_EN_INT] & _INTERRUPT_BITS)

    def _exchange(self, byte: int) -> int:
        frame = self._frame
        frame.append(byte)
        address, is_read = divmod(frame[0], 2)
        if len(frame) == 1:
            return 0
        word, place = divmod(len(frame) - 2, _WORD_SIZE)
        if word > 0 and address != _FIFO_BURST:
            return 0
        if is_read:
            if place == 0:
                self._reply = self._read(address).to_bytes(_WORD_SIZE)
            return self._reply[place]
        if place == _WORD_SIZE - 1:
            self._write(address, int.from_bytes(frame[1:]))
        return 0

    def _read(self, address: int) -> int:
        is_first, self._has_had_command = not self._has_had_command, True
        if address == _FIFO_BURST:
            return self._read_fifo()
        if address == _STATUS:
            status, self._latched = self._status(), 0
            return status
        if address == _INFO:
            self._require(not is_first, "INFO is not valid as the first command")
            return self.identity
        self._require(address in (_NO_OP, *_REGISTERS), f"register {address:#x} is not modelled")
        return self._registers.get(address, 0)

    def _read_fifo(self) -> int:
        if self._has_overflowed:
            return _TAG_OVERFLOW << 3
        self._require(self._fifo, "reading past the FIFO's last word can corrupt it")
        count = self._fifo.popleft() % (1 << _COUNT_BITS)
        return count << 6 | (_TAG_GOOD if self._fifo else _TAG_LAST) << 3 | _UNDEFINED_BITS

    def _write(self, address: int, value: int) -> None:
        self._has_had_command = True
        commands = {_SW_RST: self._reset, _SYNCH: self._restart, _FIFO_RST: self._reset_fifo}
        if address in commands:
            self._require(value == 0, "a command is obeyed only with zeros for its data")
            commands[address]()
            return
        self._require(address in _REGISTERS, f"register {address:#x} cannot be written")
        after_reset, changeable = _REGISTERS[address]
        self._require(not (value ^ after_reset) & ~changeable, f"{value:#08x} is not modelled")
        was_on = self._registers[_CNFG_GEN] & _EN_ECG
        if address == _CNFG_GEN and not value & _EN_ECG:
            value &= ~_EN_RBIAS
        self._registers[address] = value
        if address in (_CNFG_GEN, _CNFG_ECG):
            self._is_synchronised = False
        if address == _CNFG_GEN and value & _EN_ECG != was_on:
            self._locks_at = math.inf if was_on else self._timeline.now + _LOCK_SECONDS
            self._restart()
        is_connected = self._registers[_CNFG_EMUX] & _OPEN_INPUTS != _OPEN_INPUTS
        is_calibrating = self._registers[_CNFG_CAL] & _CAL_ON
        self._require(not (is_connected and is_calibrating), "the test signal reaches the wearer")

    def _reset_fifo(self) -> None:
        self._fifo.clear()
        self._has_overflowed = False

    def _queue_conversion(self, generation: int) -> None:
        self._timeline.after_off_chip(1 / _RATE, lambda: self._convert(generation))

    def _convert(self, generation: int) -> None:
        if generation != self._generation:
            return
        self._queue_conversion(generation)
        self._samples += 1
        count = self._count()
        if self.is_stuck or not self.is_plugged_in:
            return
        was_interrupting = self._is_interrupting()
        self._latched |= self._conditions()
        if self._has_overflowed or len(self._fifo) == _FIFO_WORDS:
            self.frames_missed += 1 if self._has_overflowed else 1 + _FIFO_WORDS
            self._has_overflowed = True
        else:
            self._fifo.append(count)
        if self._is_interrupting() and not was_interrupting:
            self._check_settings()
            self.on_data_ready()

    def _check_settings(self) -> None:
        self._require_no_pulls()
        clock = _field(self._registers[_CNFG_GEN], 20, 2)
        rate = _field(self._registers[_CNFG_ECG], 22, 2)
        self._require((clock, rate) == (_CLOCK_32000, _RATE_250), "it is not at 250 Hz")
        is_cmos = self._registers[_EN_INT] & _DRIVER_BITS == _CMOS
        self._require(is_cmos, "INTB needs its CMOS driver to lift a level shifter")

    def _count(self) -> int:
        multiplexer = self._registers[_CNFG_EMUX]
        microvolts = self._calibration() if multiplexer else self._from_electrodes()
        if microvolts is None:
            return _COUNT_MAX
        if self._samples <= _SETTLING_SAMPLES:
            return 0
        gain = (20 << _field(self._registers[_CNFG_ECG], 16, 2)) * self.gain_error
        count = round(microvolts * 1e-6 * gain * (_COUNT_MAX + 1)) + next(self._noise)
        return max(-_COUNT_MAX - 1, min(count, _COUNT_MAX))

    def _calibration(self) -> float:
        is_selected = self._registers[_CNFG_EMUX] & _CAL_SELECTION == _CAL_IN_OPPOSITION
        if not is_selected or self._registers[_CNFG_CAL] & _CAL_1_MV != _CAL_1_MV:
            return 0
        level = _CAL_MICROVOLTS * (1 if 2 * self._samples // _CAL_PERIOD % 2 else -1)
        self._tilt = level + (self._tilt - level) * _HIGH_PASS_DECAY
        return level - self._tilt

    def _from_electrodes(self) -> float | None:
        """The lead-off flag is as late as the samples, so neither delay is modelled."""
        general = self._registers[_CNFG_GEN]
        if self._samples > _SETTLING_SAMPLES:
            self._require(self._is_synchronised, "SYNCH must follow the PLL's lock and any change")
            self._require(general & _BIAS_BITS == _BIAS_ON_BOTH, "two electrodes need the bias")
        microvolts = self._electrodes.take()
        pull = _LEAD_OFF_NANOAMPS[_field(general, 8, 3)] * _BIAS_MEGOHMS[_field(general, 2, 2)]
        trips = bool(general & _EN_DCLOFF) and pull > _THRESHOLD_MILLIVOLTS[_field(general, 6, 2)]
        self._leads_are_off = microvolts is None and trips
        return microvolts
