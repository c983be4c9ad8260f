"""An AD8232 breakout. Its filters are not modelled, because recordings are already filtered."""

import random

from heartlock.emulator.front_ends.chip import FrontEnd
from heartlock.emulator.front_ends.electrodes import Electrodes

GAIN = 1100
_NOISE_MICROVOLTS = 0.5


class Ad8232(FrontEnd):
    """An amplifier with lead-off outputs."""

    NAME = "AD8232"
    MICROAMPS = 170
    CURRENT_BASIS = "datasheet, through quotations; without a breakout's LED"
    OUTPUTS = ("lo_plus", "lo_minus")

    def __init__(self, electrodes: Electrodes) -> None:
        super().__init__(electrodes)
        self._random = random.Random(0)

    def level(self, signal: str) -> bool | None:
        """Returns the level of LO+ and LO-: high for lead-off, and None if unplugged."""
        return not self._electrodes.are_on if self.is_plugged_in else None

    def output_volts(self, supply: float) -> float:
        """Consumes one sample, and returns it amplified around half of the `supply` voltage."""
        self._require_no_pulls()
        microvolts = self._electrodes.take()
        if self.is_stuck or not self.is_plugged_in:
            return 0.0
        if microvolts is None:
            return supply
        noisy = microvolts + self._random.uniform(-_NOISE_MICROVOLTS, _NOISE_MICROVOLTS)
        return min(max(supply / 2 + noisy * 1e-6 * GAIN, 0.0), supply)
