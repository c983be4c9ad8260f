"""What all emulated front ends share: their pins, and the rule against pulls on their outputs."""

from collections.abc import Callable
from typing import ClassVar, Protocol

from heartlock.emulator.front_ends.electrodes import Electrodes
from heartlock.emulator.registers import ChipRuleError
from heartlock.emulator.timeline import Timeline


class Pins(Protocol):
    """The microcontroller's side of the wires, by the signals' names in the board's file."""

    def output(self, signal: str) -> bool | None:
        """Returns the level that the microcontroller drives, or None."""

    def is_pulled(self, signal: str) -> bool:
        """Whether the microcontroller's pull resistor is on."""


class FrontEnd:
    """A chip on the board. `is_plugged_in` and `is_stuck` inject faults."""

    NAME: ClassVar[str]
    MICROAMPS: ClassVar[float]  # while it runs
    CURRENT_BASIS: ClassVar[str]  # where that figure comes from
    OUTPUTS: ClassVar[tuple[str, ...]]  # the digital signals that it drives
    READY: ClassVar[str | None] = None  # the one that falls when there are samples to read
    SPI_MODES: ClassVar[tuple[int, ...]] = ()

    def __init__(self, electrodes: Electrodes) -> None:
        self._electrodes = electrodes
        self.is_plugged_in = True
        self.is_stuck = False
        # False lets an image of release 0.1.0 run, which breaks the rules on pins.
        self.checks_pins = True
        self.on_data_ready: Callable[[], None] = lambda: None

    def power_up(self, timeline: Timeline) -> None:
        """Starts the power-on reset. Call this before any other method."""
        self._timeline = timeline

    def connect(self, pins: Pins) -> None:
        """Joins the chip to a microcontroller that has just been reset."""
        self._pins = pins
        self.notice_pins()

    def notice_pins(self) -> None:
        """Looks at the microcontroller's outputs, of which one may have changed."""

    def level(self, signal: str) -> bool | None:
        """Returns the level of one of OUTPUTS, or None if it is not driven."""
        return None

    def transfer(self, sent: bytes, hertz: float) -> bytes | None:
        """Returns the bytes on MISO, or None if undriven. Call this when the transfer ends."""
        return None

    def output_volts(self, supply: float) -> float:
        """Returns the analogue output, which takes a sample from the electrodes."""
        return 0.0

    def _require(self, condition: object, rule: str) -> None:
        if not condition:
            raise ChipRuleError(f"{self.NAME}: {rule}")

    def _require_no_pulls(self) -> None:
        for signal in self.OUTPUTS if self.checks_pins else ():
            if self._pins.is_pulled(signal):
                self._require(False, f"a pull on {signal.upper()} draws up to 230 uA while it runs")
