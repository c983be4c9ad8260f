"""Host tools for the Heartlock ECG wearable. The names here are public; every submodule is private.

with heartlock.Device("native") as device:
    for event in device.stream(heartlock.read_record("my.csv")):
        print(event)
"""

import importlib as _importlib
import typing as _typing

from heartlock.errors import DeviceError, HeartlockError, InputError, LockedError, SignalError

if _typing.TYPE_CHECKING:
    from heartlock.api.analysis import Analysis, analyse
    from heartlock.api.authentication import Enrolment, Verdict
    from heartlock.api.device import Device
    from heartlock.api.reading import read_record
    from heartlock.events import (
        AlarmOutput,
        Beat,
        Episode,
        Event,
        Note,
        Onset,
        Quality,
        RhythmAlarm,
        ShapeAlarm,
        Summary,
        Wearer,
        Window,
    )
    from heartlock.records.recording import Recording

__version__ = "0.1.0"

__all__ = [
    "AlarmOutput",
    "Analysis",
    "Beat",
    "Device",
    "DeviceError",
    "Enrolment",
    "Episode",
    "Event",
    "HeartlockError",
    "InputError",
    "LockedError",
    "Note",
    "Onset",
    "Quality",
    "Recording",
    "RhythmAlarm",
    "ShapeAlarm",
    "SignalError",
    "Summary",
    "Verdict",
    "Wearer",
    "Window",
    "analyse",
    "read_record",
]

# Imported on first use, because NumPy and the emulator would make `host --help` slow.
_MODULES = ("events", "api.reading", "api.device", "api.analysis")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not _typing.TYPE_CHECKING:  # a type checker that saw __getattr__ would accept misspelt names

    def __getattr__(name: str) -> object:
        for module_name in _MODULES if name in __all__ else ():
            module = _importlib.import_module(f"{__name__}.{module_name}")
            if hasattr(module, name):
                globals()[name] = getattr(module, name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
