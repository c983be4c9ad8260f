"""The monitor's settings as options."""

import functools
from dataclasses import dataclass
from typing import Any

import click

from heartlock.cli import options
from heartlock.errors import InputError
from heartlock.link.messages import BPM_ONE, GAMMA_QUARTERS, Monitor


@dataclass(frozen=True)
class Setting:
    flag: str
    field: str  # of the request
    one: int  # what 1.0 is there
    low: float
    high: float
    metavar: str
    help: str

    def encode(self, value: float) -> int:
        if not self.low <= value <= self.high:
            raise InputError(f"{self.flag} must be {self.low:g} to {self.high:g}.")
        return round(value * self.one)


SETTINGS = [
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
    Setting("--run-beats", "run_beats", 1, 2, 255, "N", "The shortest ventricular run."),
    Setting("--bigeminy-cycles", "bigeminy_cycles", 1, 2, 255, "N", "The shortest bigeminy."),
]


def _job(values: dict[str, float]) -> Monitor:
    if values["gamma"] not in GAMMA_QUARTERS:
        raise InputError("--gamma must be 0.25, 0.5, 1 or 2.")
    job = Monitor(**{setting.field: setting.encode(values[setting.field]) for setting in SETTINGS})
    if job.tachycardia_bpm <= job.bradycardia_bpm:
        raise InputError("--tachycardia must be above --bradycardia.")
    return job


def settings(callback: options.Callback) -> options.Callback:
    """Adds an option for each setting, and passes them on as `job`."""

    @functools.wraps(callback)
    def gather(**arguments: Any) -> Any:
        job = _job({setting.field: arguments.pop(setting.field) for setting in SETTINGS})
        return callback(job=job, **arguments)

    return options.with_options(
        gather,
        [
            click.option(
                setting.flag,
                setting.field,
                type=float if setting.one > 1 else int,
                default=f"{getattr(Monitor, setting.field) / setting.one:g}",
                show_default=True,
                metavar=setting.metavar,
                help=setting.help,
            )
            for setting in SETTINGS
        ],
    )
