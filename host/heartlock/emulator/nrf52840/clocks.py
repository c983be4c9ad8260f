"""The oscillators, and the real-time counters and watchdog that run from the 32 kHz clock."""

from collections.abc import Callable

from heartlock.emulator.machine import Reset
from heartlock.emulator.nrf52840.peripheral import Peripheral
from heartlock.emulator.timeline import Switch, Timeline
from heartlock.native.wiring import Wiring

LFCLK_HZ = 32768
_HFXO_START_SECONDS = 0.4e-3
_LFXO_START_SECONDS = 0.25
_LFRC_START_SECONDS = 0.6e-3
_CALIBRATION_SECONDS = 0.032  # unconfirmed
_RC, _CRYSTAL = 0, 1
_LFCLK_SOURCES = 3
_PRESCALER_MAX = 4095
_COUNTS = 1 << 24
# Added to the tick count, so that rounding error never reads one tick short during an event.
_ROUNDING = 1e-3
_TICK = 0x1
_RELOAD = 0x6E524635
_RESET_REASONS = {Reset.POWER: 0, Reset.PIN: 0x1, Reset.WATCHDOG: 0x2, Reset.REQUEST: 0x4}


class Clock(Peripheral):
    """CLOCK, with the POWER and APPROTECT registers that share its page."""

    NAME = "CLOCK"
    BASE = 0x40000000
    IRQ = 0
    REGISTERS = {
        "TASKS_HFCLKSTART": 0x000,
        "TASKS_HFCLKSTOP": 0x004,
        "TASKS_LFCLKSTART": 0x008,
        "TASKS_CAL": 0x010,
        "EVENTS_HFCLKSTARTED": 0x100,
        "EVENTS_LFCLKSTARTED": 0x104,
        "EVENTS_DONE": 0x10C,
        "INTENSET": 0x304,
        "RESETREAS": 0x400,
        "LFCLKSRC": 0x518,
        "APPROTECT_DISABLE": 0x558,
        "DCDCEN": 0x578,
        "ERRATUM_192": 0xC34,
    }

    def __init__(self, timeline: Timeline, cause: Reset, wiring: Wiring) -> None:
        super().__init__(timeline)
        self._wiring = wiring
        self.calibrating = Switch(timeline)
        self._reset_reasons = _RESET_REASONS[cause]
        self.crystal = Switch(timeline)
        self.crystal_is_stable = False
        self.slow_clock = Switch(timeline)
        self.slow_clock_is_stable = False

    def read_resetreas(self) -> int:
        """Returns the cause of the last reset, until the firmware clears it."""
        return self._reset_reasons

    def write_resetreas(self, value: int) -> None:
        """Clears the bits that are written as 1."""
        self._reset_reasons &= ~value

    def write_tasks_hfclkstart(self, _: int) -> None:
        """Starts the high-frequency crystal, which is stable after its start-up time."""
        self.crystal.turn(on=True)
        self.timeline.after(_HFXO_START_SECONDS, self._crystal_started)

    def write_tasks_hfclkstop(self, _: int) -> None:
        """Stops the high-frequency crystal at once."""
        self.require(not self.calibrating.is_on, "the crystal stopped during a calibration")
        self.crystal.turn(on=False)
        self.crystal_is_stable = False

    def write_tasks_lfclkstart(self, _: int) -> None:
        """Starts the 32 kHz clock, from a source that the board has."""
        is_crystal = self.values["LFCLKSRC"] == _CRYSTAL
        has_crystal = self._wiring.is_set("clock_is_crystal")
        self.require(has_crystal or not is_crystal, "the board has no 32 kHz crystal")
        self.slow_clock.turn(on=True)
        seconds = _LFXO_START_SECONDS if is_crystal else _LFRC_START_SECONDS
        self.timeline.after(seconds, self._slow_clock_started)

    def write_tasks_cal(self, _: int) -> None:
        """Calibrates the RC oscillator against the high-frequency crystal."""
        self.require(self.values["LFCLKSRC"] == _RC, "only the RC oscillator is calibrated")
        self.require(self.crystal_is_stable, "a calibration needs the crystal")
        self.require(self.values["ERRATUM_192"], "a calibration needs erratum 192's workaround")
        self.calibrating.turn(on=True)
        self.timeline.after(_CALIBRATION_SECONDS, self._calibrated)

    def write_dcdcen(self, value: int) -> None:
        """Without its inductors, the DC/DC converter would stop the chip."""
        has_inductors = self._wiring.is_set("regulator_is_dcdc")
        self.require(has_inductors or not value, "the board has no inductors for the DC/DC")

    def write_lfclksrc(self, value: int) -> None:
        """Accepts a source only while the 32 kHz clock is stopped."""
        self.require(not self.slow_clock.is_on, "LFCLKSRC cannot change while the clock runs")
        self.require(value < _LFCLK_SOURCES, f"LFCLKSRC {value:#x} is not modelled")

    def _calibrated(self) -> None:
        self.calibrating.turn(on=False)
        self.signal("EVENTS_DONE")

    def _slow_clock_started(self) -> None:
        self.slow_clock_is_stable = True
        self.signal("EVENTS_LFCLKSTARTED")

    def _crystal_started(self) -> None:
        if self.crystal.is_on:
            self.crystal_is_stable = True
            self.signal("EVENTS_HFCLKSTARTED")


class Rtc(Peripheral):
    """A 24-bit real-time counter, with the TICK event and one compare channel."""

    REGISTERS = {
        "TASKS_START": 0x000,
        "TASKS_STOP": 0x004,
        "EVENTS_TICK": 0x100,
        "EVENTS_COMPARE[0]": 0x140,
        "INTENSET": 0x304,
        "EVTENSET": 0x344,
        "COUNTER": 0x504,
        "PRESCALER": 0x508,
        "CC[0]": 0x540,
    }
    READ_ONLY = frozenset({"COUNTER"})

    def __init__(self, timeline: Timeline, clock: Clock) -> None:
        super().__init__(timeline)
        self._clock = clock
        self.running = Switch(timeline)
        self._zero_at = 0.0
        self._generation = 0  # incremented to cancel the queued events

    @property
    def _period(self) -> float:
        return (self.values["PRESCALER"] + 1) / LFCLK_HZ

    def write_prescaler(self, value: int) -> None:
        """Accepts a 12-bit value, only while the counter is stopped."""
        self.require(not self.running.is_on, "PRESCALER cannot change while it runs")
        self.require(value <= _PRESCALER_MAX, "PRESCALER has 12 bits")

    def write_tasks_start(self, _: int) -> None:
        """Resumes counting. The 32 kHz clock must be stable."""
        self.require(self._clock.slow_clock_is_stable, "it was started without the slow clock")
        self._zero_at = self.timeline.now - self.values["COUNTER"] * self._period
        self.running.turn(on=True)
        self._queue_events(self.values["CC[0]"])

    def write_tasks_stop(self, _: int) -> None:
        """Freezes the count, and cancels the queued events."""
        self.values["COUNTER"] = self.read_counter()
        self.running.turn(on=False)
        self._generation += 1

    def write_cc(self, _: int, value: int) -> None:
        """Reschedules the compare event."""
        self.require(value < _COUNTS, "CC has 24 bits")
        if self.running.is_on:
            self._queue_events(value)

    def read_counter(self) -> int:
        """Computes the count from virtual time."""
        return self._ticks() % _COUNTS if self.running.is_on else self.values["COUNTER"]

    def _ticks(self) -> int:
        return int((self.timeline.now - self._zero_at) / self._period + _ROUNDING)

    def _queue_events(self, compare: int) -> None:
        self._generation += 1
        ticks = self._ticks()
        self._queue(ticks + (compare - ticks - 1) % _COUNTS + 1, "EVENTS_COMPARE[0]", _COUNTS)
        if self.values["EVTENSET"] & _TICK:
            self._queue(ticks + 1, "EVENTS_TICK", 1)

    def _queue(self, tick: int, event: str, interval: int) -> None:
        generation = self._generation

        def happen() -> None:
            if generation == self._generation:
                self._queue(tick + interval, event, interval)
                self.signal(event)

        self.timeline.after(self._zero_at + tick * self._period - self.timeline.now, happen)


class Rtc1(Rtc):
    """The instance whose interrupt is modelled."""

    NAME = "RTC1"
    BASE = 0x40011000
    IRQ = 17


class Rtc2(Rtc):
    """The instance that only triggers tasks, through the PPI."""

    NAME = "RTC2"
    BASE = 0x40024000


class Wdt(Peripheral):
    """The watchdog, which calls `reset` unless it is reloaded within CRV ticks."""

    NAME = "WDT"
    BASE = 0x40010000
    REGISTERS = {"TASKS_START": 0x000, "CRV": 0x504, "CONFIG": 0x50C, "RR[0]": 0x600}
    RESET_VALUES = {"CRV": 0xFFFFFFFF, "CONFIG": 1}

    def __init__(self, timeline: Timeline, reset: Callable[[Reset], None]) -> None:
        super().__init__(timeline)
        self._reset = reset
        self._fed_at = 0.0

    def write_config(self, value: int) -> None:
        """Accepts only the mode that keeps counting while the processor sleeps."""
        self.require(value == 1, "it is modelled only as running through sleep")

    def write_tasks_start(self, _: int) -> None:
        """Starts the watchdog, which only a reset stops."""
        self._fed_at = self.timeline.now
        self._check()

    def write_rr(self, _: int, value: int) -> None:
        """Reloads the watchdog, if the value is the reload key."""
        if value == _RELOAD:
            self._fed_at = self.timeline.now

    def _check(self) -> None:
        left = self._fed_at + self.values["CRV"] / LFCLK_HZ - self.timeline.now
        if left > 0:
            self.timeline.after(left + 1 / LFCLK_HZ, self._check)
        else:
            self._reset(Reset.WATCHDOG)
