"""Samples as the device takes them; the same values as the core's public header."""

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.int32]

RATE = 250
LIMIT_MICROVOLTS = 4_000_000

GAP = -(2**31)
LEAD_OFF = GAP + 1
END = GAP + 2


def ended(samples: Samples) -> Samples:
    """The samples with an end mark after them."""
    return np.append(samples, np.int32(END))
