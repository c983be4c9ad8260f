"""Estimates the current that the emulated nRF52840 would draw. This is never a measurement."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from heartlock.emulator.board import HERTZ, EmulatedBoard
from heartlock.emulator.cycles import CycleCounter
from heartlock.power import front_end_current
from heartlock.power.trace import RATE, Block, Origin, Sink, Source

_SLEEP_MICROAMPS = 3.16
_PROCESSOR_MICROAMPS = {"DC/DC converter": 3300, "linear regulator": 6300}
_WORKAROUND_MICROAMPS = 40  # the most that erratum 246's adds while the 16 MHz clock runs

# Each peripheral's current while on, in microamps, and the source of that figure.
_PERIPHERALS = {
    "UART receiver": (600, "with its crystal; users' reports"),
    "UART transmitter": (1000, "active DMA; unconfirmed"),
    "pin watch": (15, "datasheet"),
    "SPI": (1000, "active DMA; unconfirmed"),
    "analogue converter": (1500, "from START until STOP; Nordic's low-power example"),
    "calibration": (600, "of the RC oscillator, with the crystal; unconfirmed"),
}
_ERRATUM_MICROAMPS = 350

_FLUSH_SECONDS = 0.5


def _assumptions(board: EmulatedBoard, regulator: str) -> tuple[str, ...]:
    processor = _PROCESSOR_MICROAMPS[regulator]
    return (
        f"An nRF52840 at 25 C on its {regulator}, with the datasheet's currents for 3 V",
        f"Asleep, with all RAM and the slow clock: {_SLEEP_MICROAMPS} uA (datasheet)",
        f"The processor: {processor} uA at {HERTZ / 1e6:g} MHz (datasheet)",
        "Cycles are counted instructions through Arm's table, with no flash wait states",
        "Writing or erasing flash stalls the processor, and draws as much as it does (unconfirmed)",
        *(f"While on, {name}: {size} uA ({basis})" for name, (size, basis) in _PERIPHERALS.items()),
        f"Erratum 246: {_ERRATUM_MICROAMPS} uA until its workaround is applied, and then "
        f"{_WORKAROUND_MICROAMPS} uA more while the processor or the SPI runs (Nordic's errata)",
        "Nothing for waking a clock or a regulator, for the watchdog, or for counting frames",
        *([front_end_current.assumption(type(board.front_end))] if board.front_end else []),
    )


class Estimator:
    """Logs an emulated board's estimated current, with the same interface as `Ppk2`.

    Instructions take no virtual time, so each burst of work is given the duration of its counted
    cycles, and is placed so that it does not overlap the previous burst.
    """

    has_failed = False

    def __init__(self, board: EmulatedBoard) -> None:
        regulator = "DC/DC converter" if board.clock.values["DCDCEN"] else "linear regulator"
        self.origin = Origin(
            Source.ESTIMATED, volts=board.wiring.volts, assumptions=_assumptions(board, regulator)
        )
        self._processor_microamps = _PROCESSOR_MICROAMPS[regulator] + _WORKAROUND_MICROAMPS
        self.notes: list[str] = []
        self._board = board
        self._timeline = board.timeline
        self._sink: Sink | None = None

    @contextmanager
    def logging(self, sink: Sink) -> Iterator[None]:
        """Passes blocks of estimated current to `sink` while the `with` block runs the board."""
        board, now = self._board, self._timeline.now
        self._sink = sink
        self._counter = CycleCounter(board)
        self._worked, self._busy_until = self._seconds_worked(), now
        self._start, self._samples = now, 0
        self._steps = [(now, _SLEEP_MICROAMPS)]  # (seconds, change in microamps)
        self._pin_levels = [(now, board.header.profiler_levels())]
        currents = {name: microamps for name, (microamps, _) in _PERIPHERALS.items()}
        currents["SPI"] += _WORKAROUND_MICROAMPS
        for name, microamps in (currents | {"erratum 246": _ERRATUM_MICROAMPS}).items():
            switch = board.switches()[name]
            switch.on_change = partial(self._switched, microamps)
            self._steps.append((now, microamps * switch.is_on))
        board.gpio.watchers.append(self._pins_changed)
        self._flush_regularly()
        try:
            yield
        finally:
            self._flush()
            self._sink = None
            board.gpio.watchers.remove(self._pins_changed)
            for switch in board.switches().values():
                switch.on_change = None

    def _switched(self, microamps: float, is_on: bool) -> None:
        self._steps.append((self._timeline.now, microamps if is_on else -microamps))

    def _seconds_worked(self) -> float:
        return self._counter.cycles / HERTZ + self._board.nvmc.busy.seconds_on

    def _pins_changed(self) -> None:
        seconds = self._seconds_worked() - self._worked
        self._worked += seconds
        self._busy_until = end = max(self._busy_until + seconds, self._timeline.now)
        microamps = self._processor_microamps
        self._steps += [(end - seconds, microamps), (end, -microamps)]
        self._pin_levels.append((end, self._board.header.profiler_levels()))

    def _flush_regularly(self) -> None:
        if self._board.processor.asleep:  # flushing during a burst would miss its start
            self._pins_changed()  # a board without profiler pins shows its work only here
            self._flush()
        if self._sink:
            self._timeline.after_off_chip(_FLUSH_SECONDS, self._flush_regularly)

    def _flush(self) -> None:
        """Emits the samples now due. Each is the mean over its period, so short bursts count."""
        due = int((self._timeline.now - self._start) * RATE)
        if self._sink is None or due <= self._samples:
            return
        edges = self._start + np.arange(self._samples, due + 1) / RATE
        self._samples = due

        times, changes = np.array(sorted(self._steps)).T
        is_past = times <= edges[-1]
        corners = np.append(times[is_past], edges[-1])
        levels = np.cumsum(changes[is_past])
        charge = np.append(0, np.cumsum(levels * np.diff(corners)))
        microamps = np.diff(np.interp(edges, corners, charge)) * RATE
        self._steps = [
            (edges[-1], levels[-1]),
            *zip(times[~is_past], changes[~is_past], strict=True),
        ]

        pin_times, pin_levels = np.array(self._pin_levels).T
        holding = np.searchsorted(pin_times, edges[:-1] + 0.5 / RATE, "right") - 1
        self._pin_levels = self._pin_levels[holding[-1] :]
        self._sink(Block(microamps.astype(np.float32), pin_levels[holding].astype(np.uint8)))
