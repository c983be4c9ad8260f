"""A PPK2's own constants, which turn its readings into current."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

RANGES = 5

_VOLTS_PER_COUNT = 1.8 / 163_840
_COUNTS_PER_READING = 4
_MICRO = 1e6

# They also stand in for a value that is NaN or zero, as in Nordic's app.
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
    constants: dict[str, NDArray[np.float64]]  # each has a value for every range

    @classmethod
    def parse(cls, metadata: str) -> "Calibration":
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
        of = {name: values[ranges] for name, values in self.constants.items()}
        plain = (_COUNTS_PER_READING * readings - of["O"]) * _VOLTS_PER_COUNT / of["R"]
        amps = of["UG"] * (plain * (of["GS"] * plain + of["GI"]) + of["S"] * volts + of["I"])
        return np.asarray(amps * _MICRO, np.float64)
