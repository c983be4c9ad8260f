"""The device's settings as command-line options."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import click

from heartlock.cli import options
from heartlock.errors import InputError
from heartlock.link.messages import BPM_ONE, GAMMA_QUARTERS, LOCK_AFTER_S_MIN, Settings


@dataclass(frozen=True)
class Setting:
    """One device setting and its option. `low` and `high` are in the option's units."""

    flag: str
    field: str  # the field's name in `Settings`
    scale: int  # the field's value when the option is 1
    low: float
    high: float
    metavar: str
    help: str

    @property
    def key(self) -> str:
        """The setting's name in JSON output."""
        return self.flag.lstrip("-").replace("-", "_")

    def option(self) -> Callable[[options.Callback], options.Callback]:
        """Returns the Click decorator that adds the option."""
        return click.option(
            self.flag,
            self.field,
            type=float if self.scale > 1 else int,
            metavar=self.metavar,
            help=f"{self.help} A new device has {getattr(Settings, self.field) / self.scale:g}.",
        )

    def encode(self, value: float) -> int:
        """Checks the value's range, and converts it to the field's integer units."""
        if not self.low <= value <= self.high:
            raise InputError(f"{self.flag} must be {self.low:g} to {self.high:g}.")
        return round(value * self.scale)


# The settings that `stream-ecg` can override for one stream.
MONITORING = [
    Setting(
        "--rhythm-threshold",
        "rhythm_threshold",
        BPM_ONE,
        0,
        255 / BPM_ONE,
        "BPM",
        "The spread of three heart rates that raises the alarm.",
    ),
    Setting(
        "--gamma", "gamma", 4, 0.25, 2, "0.25|0.5|1|2", "Deviations that make a beat an outlier."
    ),
    Setting("--pause", "pause_ms", 1000, 1, 30, "S", "The shortest pause."),
    Setting("--bradycardia", "bradycardia_bpm", 1, 0, 254, "BPM", "Slower is an episode."),
    Setting("--tachycardia", "tachycardia_bpm", 1, 1, 255, "BPM", "Faster is an episode."),
    Setting("--run-beats", "run_beats", 1, 2, 255, "N", "The shortest run of V or S beats."),
    Setting("--bigeminy-cycles", "bigeminy_cycles", 1, 2, 255, "N", "The shortest bigeminy."),
]
# The settings that `config` stores on the device.
STORED = [
    *MONITORING,
    Setting(
        "--lock-after",
        "lock_after_s",
        1,
        LOCK_AFTER_S_MIN,
        65535,
        "S",
        "How long it stays unlocked unused.",
    ),
]


def changed(settings: Settings, changes: dict[str, int]) -> Settings:
    """Returns `settings` with `changes` applied. Raises InputError if the rate limits cross."""
    result = replace(settings, **changes)
    if result.tachycardia_bpm <= result.bradycardia_bpm:
        raise InputError(
            f"--tachycardia ({result.tachycardia_bpm}) must be above --bradycardia "
            f"({result.bradycardia_bpm})."
        )
    return result


def _encode(settings: list[Setting], values: dict[str, float | None]) -> dict[str, int]:
    if values["gamma"] not in (None, *GAMMA_QUARTERS):
        raise InputError("--gamma must be 0.25, 0.5, 1 or 2.")
    given = ((setting, values[setting.field]) for setting in settings)
    return {setting.field: setting.encode(value) for setting, value in given if value is not None}


def as_options(settings: list[Setting]) -> Callable[[options.Callback], options.Callback]:
    """Adds an option for each setting, and passes on those that were given as `changes`."""

    def decorate(callback: options.Callback) -> options.Callback:
        @functools.wraps(callback)
        def gather(**arguments: Any) -> Any:
            values = {setting.field: arguments.pop(setting.field) for setting in settings}
            return callback(changes=_encode(settings, values), **arguments)

        return options.with_options(gather, [setting.option() for setting in settings])

    return decorate
