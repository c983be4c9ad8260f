"""One channel as a file gives it, and how to choose it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from heartlock.errors import InputError

Values = NDArray[np.float64]

MICROVOLTS_IN = {"v": 1e6, "mv": 1e3, "uv": 1.0, "µv": 1.0, "μv": 1.0}

# In order of preference. MLII is the lead that MIT-BIH results are stated on.
_ECG_NAMES = (r"mlii", r".*e[ck]g.*", r"(lead.?)?ii", r"(lead.?)?i")


@dataclass(frozen=True)
class Signal:
    values: Values  # NaN is a gap
    channel: str
    rate: float | None
    units: str | None


def channel_asked_for(names: Sequence[str], wanted: str) -> int:
    folded = [name.casefold() for name in names]
    if wanted.casefold() in folded:
        return folded.index(wanted.casefold())
    if wanted.isdecimal() and int(wanted) < len(names):
        return int(wanted)
    raise InputError(f"There is no channel {wanted!r}. --channel takes {list_channels(names)}.")


def ecg_channel(names: Sequence[str]) -> int | None:
    for pattern in _ECG_NAMES:
        for index, name in enumerate(names):
            if re.fullmatch(pattern, name, re.IGNORECASE):
                return index
    return None


def list_channels(names: Sequence[str]) -> str:
    return ", ".join(f"{index} ({name!r})" for index, name in enumerate(names))
