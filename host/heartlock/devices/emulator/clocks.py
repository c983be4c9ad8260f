"""The oscillators and the real-time counter."""

from heartlock.devices.emulator.peripheral import Peripheral
from heartlock.devices.emulator.timeline import Switch, Timeline

LFCLK_HZ = 32768
_HFXO_START_SECONDS = 0.4e-3
_LFXO_START_SECONDS = 0.25
_LFCLK_SOURCES = 3
_PRESCALER_MAX = 4095


class Clock(Peripheral):
    """CLOCK, with the POWER and APPROTECT registers that share its page."""

    NAME = "CLOCK"
    BASE = 0x40000000
    REGISTERS = {
        "TASKS_HFCLKSTART": 0x000,
        "TASKS_HFCLKSTOP": 0x004,
        "TASKS_LFCLKSTART": 0x008,
        "EVENTS_HFCLKSTARTED": 0x100,
        "EVENTS_LFCLKSTARTED": 0x104,
        "LFCLKSRC": 0x518,
        "APPROTECT_DISABLE": 0x558,
        "DCDCEN": 0x578,
    }

    def __init__(self, timeline: Timeline) -> None:
        super().__init__(timeline)
        self.crystal = Switch(timeline)
        self.crystal_is_stable = False
        self.slow_clock = Switch(timeline)
        self.slow_clock_ready_at = 0.0

    def write_tasks_hfclkstart(self, _: int) -> None:
        self.crystal.turn(on=True)
        self.timeline.after(_HFXO_START_SECONDS, self._crystal_started)

    def write_tasks_hfclkstop(self, _: int) -> None:
        self.crystal.turn(on=False)
        self.crystal_is_stable = False

    def write_tasks_lfclkstart(self, _: int) -> None:
        self.slow_clock.turn(on=True)
        self.slow_clock_ready_at = self.timeline.now + _LFXO_START_SECONDS
        self.timeline.after(_LFXO_START_SECONDS, lambda: self.signal("EVENTS_LFCLKSTARTED"))

    def write_lfclksrc(self, value: int) -> None:
        self.require(not self.slow_clock.is_on, "LFCLKSRC cannot change while the clock runs")
        self.require(value < _LFCLK_SOURCES, f"LFCLKSRC {value:#x} is not a source on the DK")

    def _crystal_started(self) -> None:
        if self.crystal.is_on:
            self.crystal_is_stable = True
            self.signal("EVENTS_HFCLKSTARTED")


class Rtc(Peripheral):
    NAME = "RTC1"
    BASE = 0x40011000
    IRQ = 17
    REGISTERS = {
        "TASKS_START": 0x000,
        "TASKS_STOP": 0x004,
        "EVENTS_TICK": 0x100,
        "INTENSET": 0x304,
        "INTENCLR": 0x308,
        "PRESCALER": 0x508,
    }

    def __init__(self, timeline: Timeline, clock: Clock) -> None:
        super().__init__(timeline)
        self._clock = clock
        self.running = Switch(timeline)
        self._run = 0  # counts starts and stops, which outdate the tick that is queued

    def write_prescaler(self, value: int) -> None:
        self.require(not self.running.is_on, "PRESCALER cannot change while it runs")
        self.require(value <= _PRESCALER_MAX, "PRESCALER has 12 bits")

    def write_tasks_start(self, _: int) -> None:
        self.require(self._clock.slow_clock.is_on, "it was started without the slow clock")
        self.running.turn(on=True)
        self._run += 1
        self._queue_tick(self._run, max(0.0, self._clock.slow_clock_ready_at - self.timeline.now))

    def write_tasks_stop(self, _: int) -> None:
        self.running.turn(on=False)
        self._run += 1

    def _queue_tick(self, run: int, delay: float = 0.0) -> None:
        period = (self.values["PRESCALER"] + 1) / LFCLK_HZ
        self.timeline.after(delay + period, lambda: self._tick(run))

    def _tick(self, run: int) -> None:
        if run == self._run:
            self.signal("EVENTS_TICK")
            self._queue_tick(run)
