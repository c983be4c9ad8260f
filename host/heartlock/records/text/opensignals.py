"""The header of an OpenSignals text file, from BITalino and biosignalsplux devices."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from heartlock.errors import InputError

_JSON = re.compile(r"\{.*\"sampling rate\".*\}", re.IGNORECASE)

# The sensor names of a channel whose sensor the user did not set.
_UNNAMED_SENSOR = re.compile(r"raw|custom.*|", re.IGNORECASE)
_ECG_SENSOR = re.compile(r".*ecg.*", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """The sample rate in Hz and the columns that an OpenSignals header describes."""

    rate: float
    names: list[str]  # of every column, with its sensor in brackets
    candidates: list[int]  # the columns of ECG sensors, or else those of unnamed sensors


def _parse(devices: list[dict[str, Any]]) -> Header:
    names: list[str] = []
    sensors: dict[int, str] = {}
    for device in sorted(devices, key=lambda each: each.get("position", 0)):
        names += map(str, device["column"])
        # The analogue channels come last, in the order of their sensors.
        attached = list(map(str, device["sensor"]))
        for index, sensor in enumerate(attached, len(names) - len(attached)):
            sensors[index] = sensor
            names[index] += f" ({sensor})"
    ecgs = [index for index, sensor in sensors.items() if _ECG_SENSOR.fullmatch(sensor)]
    unnamed = [index for index, sensor in sensors.items() if _UNNAMED_SENSOR.fullmatch(sensor)]
    return Header(float(devices[0]["sampling rate"]), names, ecgs or unnamed)


def read(preamble: Sequence[str], name: str) -> Header | None:
    """Parses the header in the lines above the table. Returns None for other kinds of file."""
    if not any("opensignals" in line.lower() for line in preamble):
        return None
    for line in preamble:
        # A spreadsheet doubles the quotes of a line that it saves as one cell.
        text = line.replace('""', '"') if line.startswith('"') else line
        if match := _JSON.search(text):
            try:
                return _parse(list(json.loads(match[0]).values()))
            except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
                raise InputError(
                    f"The OpenSignals header of {name} is damaged. Export it again, or delete "
                    "the header and give --rate and --channel."
                ) from None
    return None
