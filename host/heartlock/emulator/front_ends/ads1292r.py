"""The ADS1292R, after TI's SBAS502. The electrodes are on channel 2."""

import itertools

from heartlock.emulator.front_ends.chip import FrontEnd
from heartlock.emulator.front_ends.electrodes import Electrodes
from heartlock.emulator.timeline import Timeline

FRAME_SIZE = 9  # bytes: three each for the status and the two channels

_RESET, _START, _STOP, _RDATAC, _SDATAC = 0x06, 0x08, 0x0A, 0x10, 0x11
_RREG, _WREG, _OPCODE_MASK = 0x20, 0x40, 0xE0
_ID, _CONFIG1, _CONFIG2, _CH2SET, _LOFF_SENS, _LOFF_STAT, _GPIO = 0, 1, 2, 5, 7, 8, 11
_AFTER_RESET = bytes.fromhex("73 02 80 10 00 00 00 00 00 00 02 0C")

_COMPARATORS_ON, _REFERENCE_ON, _TEST_AT_1_HZ = 0x40, 0x20, 0x03
_POWERED_DOWN, _INPUT_MASK, _ELECTRODES, _TEST_SIGNAL = 0x80, 0x0F, 0, 5
_CHANNEL_2_INPUTS = 0x0C
_GPIO_INPUTS = 0x0C
_GAINS = (6, 1, 2, 3, 4, 8, 12)
_SLOWEST_RATE = 125
_STATUS_SIGNATURE = 0xC00000
_LEAD_OFF_SHIFT = 15

_REFERENCE_MICROVOLTS = 2.42e6
_TEST_MICROVOLTS = _REFERENCE_MICROVOLTS / 2400
_CODE_MAX = (1 << 23) - 1
_NOISE_CODES = (0, 3, -2, 1, -3, 2, -1)

_CLOCK_SECONDS = 1 / 512e3
_DATA_HERTZ_MAX = 16e6
_POWER_UP_SECONDS = 4096 * 4 * _CLOCK_SECONDS
_RESET_PULSE_SECONDS = 4 * _CLOCK_SECONDS
_RESET_SECONDS = 36 * _CLOCK_SECONDS
_DECODE_SECONDS = 4 * _CLOCK_SECONDS
_HOLD_SECONDS = 3 * _CLOCK_SECONDS
_DESELECT_SECONDS = 2 * _CLOCK_SECONDS
_REFERENCE_SECONDS = 0.2
_SETTLING_PERIODS = 4


class Ads1292r(FrontEnd):
    """The chip's SPI interface and conversions. Breaking a timing rule raises ChipRuleError."""

    NAME = "ADS1292R"
    MICROAMPS = 220
    CURRENT_BASIS = "one channel with its oscillator, reference and drive; from SBAS502B p. 6"
    OUTPUTS = ("miso", "drdy")
    READY = "drdy"
    SPI_MODES = (1,)

    def __init__(self, electrodes: Electrodes) -> None:
        super().__init__(electrodes)
        # Faults for tests to inject.
        self.identity = _AFTER_RESET[_ID]
        self.gain_error = 1.0
        self.rate_error = 1.0

        self.frames_missed = 0  # frames overwritten between two reads
        self._noise = itertools.cycle(_NOISE_CODES)
        self._generation = 0  # a start or a stop increments this, to cancel the queued conversion

    def power_up(self, timeline: Timeline) -> None:
        """Starts the power-on reset, which must be followed by a pulse on RESET."""
        super().power_up(timeline)
        self._is_selected = self._has_been_reset = False
        self._held_since: float | None = None
        self._last_edge = self._last_clock = timeline.now
        self._reset(_POWER_UP_SECONDS)

    def notice_pins(self) -> None:
        """Takes the levels of RESET, START and CS."""
        reset, start, select = map(self._pins.output, ("reset", "start", "cs"))
        now, is_selected = self._timeline.now, select is False
        self._obeys_commands = (reset, start) == (True, False)
        self._notice_reset(reset)
        if is_selected == self._is_selected:
            return
        if is_selected:
            self._require(now - self._last_edge >= _DESELECT_SECONDS, "CS was high too briefly")
        elif select:
            self._require(
                now - self._last_clock >= _HOLD_SECONDS, "CS rose too soon after the clock"
            )
        self._is_selected, self._last_edge = is_selected, now
        self._command.clear()

    def _notice_reset(self, level: bool | None) -> None:
        now, since = self._timeline.now, self._held_since
        if level is False:
            self._held_since = now if since is None else since
            return
        self._held_since = None
        if level and since is not None:
            self._require(now - since >= _RESET_PULSE_SECONDS, "RESET was low too briefly")
            self._require(since >= self._ready_at, "RESET was pulsed while it was resetting")
            self._has_been_reset = True
            self._reset(_RESET_SECONDS)

    def transfer(self, sent: bytes, hertz: float) -> bytes | None:
        """Returns the bytes on MISO, or None if undriven. Call this when the transfer ends."""
        if not self._is_selected or not self.is_plugged_in:
            return None
        self._last_clock = self._timeline.now
        self._require(self._obeys_commands, "RESET must be high and START low")
        self._require(
            self._timeline.now >= self._ready_at, "it was addressed while it was resetting"
        )
        if self._reads_continuously and not any(sent):
            self._require(hertz <= _DATA_HERTZ_MAX, "the clock is over 16 MHz")
            return self._shift_out(len(sent))
        self._require(
            len(sent) == 1 or 8 / hertz >= _DECODE_SECONDS, "the clock is too fast to decode"
        )
        self._require(hertz <= 2 / _CLOCK_SECONDS, "commands take at most twice its own clock")
        return bytes(self._decode(byte) for byte in sent)

    def _reset(self, seconds: float) -> None:
        self._registers = bytearray(_AFTER_RESET)
        self._command = bytearray()
        self._reads_continuously = True
        self._ready_at = self._timeline.now + seconds
        self._reference_since = self._timeline.now
        self._stop()

    def _stop(self) -> None:
        self._generation += 1
        self._frame, self._shifted = bytes(FRAME_SIZE), 0
        self._unread: int | None = None

    def _shift_out(self, count: int) -> bytes:
        if self._shifted == 0 and self._unread is not None:
            self.frames_missed += max(self._unread - 1, 0)
        self._unread = 0
        data = (self._frame * 2)[self._shifted : self._shifted + count]
        self._shifted = (self._shifted + count) % FRAME_SIZE
        return data.ljust(count, b"\0")

    def _decode(self, byte: int) -> int:
        command = self._command
        if not command and byte & _OPCODE_MASK not in (_RREG, _WREG):
            self._run_command(byte)
            return 0
        command.append(byte)
        opcode, *rest = command
        if len(rest) <= 1:
            return 0
        address = (opcode & ~_OPCODE_MASK) + len(rest) - 2
        self._require(address < len(self._registers), f"it has no register {address:#x}")
        if len(rest) - 2 == rest[0]:
            command.clear()
        if self._reads_continuously:
            return 0
        if opcode & _OPCODE_MASK == _WREG:
            self._write_register(address, byte)
            return 0
        return self.identity if address == _ID else self._registers[address]

    def _write_register(self, address: int, value: int) -> None:
        if address == _CONFIG2 and not self._registers[_CONFIG2] & _REFERENCE_ON:
            self._reference_since = self._timeline.now
        self._registers[address] = value

    def _run_command(self, opcode: int) -> None:
        if opcode == _RESET:
            self._reset(_RESET_SECONDS)
        elif opcode == _START:
            self._check_start()
            self._stop()
            self._queue_conversion(self._generation, _SETTLING_PERIODS)
        elif opcode == _STOP:
            self._stop()
        else:
            self._require(opcode in (_RDATAC, _SDATAC), f"command {opcode:#x} is not modelled")
            self._reads_continuously = opcode == _RDATAC

    def _check_start(self) -> None:
        if self.checks_pins:
            self._require(self._has_been_reset, "RESET must be pulsed after power-up")
            self._require(not self._registers[_GPIO] & _GPIO_INPUTS, "its GPIO inputs float")

    def _queue_conversion(self, generation: int, periods: int = 1) -> None:
        rate = (_SLOWEST_RATE << (self._registers[_CONFIG1] & 0x7)) * self.rate_error
        self._timeline.after_off_chip(periods / rate, lambda: self._convert(generation))

    def _convert(self, generation: int) -> None:
        if generation != self._generation:
            return
        self._queue_conversion(generation)
        microvolts = self._input()
        if self.is_stuck or not self.is_plugged_in:
            return
        self._require_no_pulls()
        sensed = 0
        if microvolts is None and self._registers[_CONFIG2] & _COMPARATORS_ON:
            sensed = self._registers[_LOFF_SENS] & _CHANNEL_2_INPUTS
        self._registers[_LOFF_STAT] = self._registers[_LOFF_STAT] & ~_CHANNEL_2_INPUTS | sensed
        status = _STATUS_SIGNATURE | sensed << _LEAD_OFF_SHIFT
        self._frame = (
            status.to_bytes(3) + bytes(3) + self._code(microvolts).to_bytes(3, signed=True)
        )
        self._shifted = 0
        self._unread = None if self._unread is None else self._unread + 1
        self.on_data_ready()

    def _input(self) -> float | None:
        source = self._registers[_CH2SET] & (_POWERED_DOWN | _INPUT_MASK)
        if source == _ELECTRODES:
            return self._electrodes.take()
        if source == _TEST_SIGNAL and self._registers[_CONFIG2] & _TEST_AT_1_HZ == _TEST_AT_1_HZ:
            return _TEST_MICROVOLTS * (1 if int(2 * self._timeline.now) % 2 else -1)
        return 0

    def _code(self, microvolts: float | None) -> int:
        """An open input, or a reference that has not come up, gives full scale."""
        has_reference = (
            self._registers[_CONFIG2] & _REFERENCE_ON
            and self._timeline.now - self._reference_since >= _REFERENCE_SECONDS
        )
        if microvolts is None or not has_reference:
            return _CODE_MAX
        gain = _GAINS[self._registers[_CH2SET] >> 4 & 0x7] * self.gain_error
        code = round(microvolts * gain * _CODE_MAX / _REFERENCE_MICROVOLTS) + next(self._noise)
        return max(-_CODE_MAX - 1, min(code, _CODE_MAX))
