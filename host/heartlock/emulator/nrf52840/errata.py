"""Erratum 246, by which the chip draws more in its sleep unless the firmware works around it."""

from heartlock.emulator.nrf52840.peripheral import Peripheral
from heartlock.emulator.timeline import Switch, Timeline

_WORKAROUND = 2


class Erratum246(Peripheral):
    """The extra current needs a DMA to have shared a RAM block, which every image soon does."""

    NAME = "Erratum 246"
    BASE = 0x4007A000
    REGISTERS = {"ERRATUM_246": 0xC84}

    def __init__(self, timeline: Timeline) -> None:
        super().__init__(timeline)
        self.leaking = Switch(timeline)
        self.leaking.turn(on=True)

    def write_erratum_246(self, value: int) -> None:
        """Ends the extra current."""
        self.require(value == _WORKAROUND, f"{value} is not Nordic's workaround")
        self.leaking.turn(on=False)
