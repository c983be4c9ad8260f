"""A PPK2's calibration constants, which convert its ADC readings to current."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

RANGES = 5  # measurement ranges, each with its own shunt resistor

_VOLTS_PER_COUNT = 1.8 / 163_840
_COUNTS_PER_READING = 4
_MICROAMPS_PER_AMP = 1e6

# Used for a constant that is missing, NaN or zero, as in Nordic's app.
_DEFAULTS = {
    "R": (1031.64, 101.65, 10.15, 0.94, 0.043),
    **dict.fromkeys(("GS", "GI", "UG"), (1.0,) * RANGES),
    **dict.fromkeys(("O", "S", "I"), (0.0,) * RANGES),
}


def _number(text: str | None) -> float | None:
    try:
        value = float(text or "nan")
    except ValueError:
        return None
    return value if math.isfinite(value) else None


@dataclass(frozen=True)
class Calibration:
    """One PPK2's constants, under the names that its metadata gives them."""

    constants: dict[str, NDArray[np.float64]]  # each has a value for every range

    @classmethod
    def parse(cls, metadata: str) -> "Calibration":
        """Reads the `NAME: value` lines of a PPK2's metadata reply."""
        lines = (line.partition(":") for line in metadata.splitlines())
        stated = {key.strip().upper(): value for key, _, value in lines}
        constants = {}
        for name, defaults in _DEFAULTS.items():
            values = (_number(stated.get(f"{name}{index}")) for index in range(RANGES))
            constants[name] = np.array([a or b for a, b in zip(values, defaults, strict=True)])
        return cls(constants)

    def microamps(
        self, readings: NDArray[np.integer], ranges: NDArray[np.integer], volts: float
    ) -> NDArray[np.float64]:
        """Converts ADC readings, each taken in its own range, at a supply of `volts`."""
        constant = {name: values[ranges] for name, values in self.constants.items()}
        uncorrected = (
            (_COUNTS_PER_READING * readings - constant["O"]) * _VOLTS_PER_COUNT / constant["R"]
        )
        amps = constant["UG"] * (
            uncorrected * (constant["GS"] * uncorrected + constant["GI"])
            + constant["S"] * volts
            + constant["I"]
        )
        return np.asarray(amps * _MICROAMPS_PER_AMP, np.float64)
