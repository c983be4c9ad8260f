"""The device's sample format. The constants equal those in the core's public header."""

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.int32]  # microvolts, or one of the sentinels below

RATE = 250  # Hz
LIMIT_MICROVOLTS = 4_000_000

# Sentinels: a missing sample, a sample taken with an electrode off, and the end of the input.
GAP = -(2**31)
LEAD_OFF = GAP + 1
END = GAP + 2


def ended(samples: Samples) -> Samples:
    """Returns a copy of the samples with END appended."""
    return np.append(samples, np.int32(END))
