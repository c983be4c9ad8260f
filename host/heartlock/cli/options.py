"""Options that several commands share."""

import functools
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from heartlock.cli.views.output import Output
from heartlock.errors import InputError

if TYPE_CHECKING:
    from heartlock.devices.connect import Connection
    from heartlock.records.recording import Selection

Callback = Callable[..., Any]

FRONT_ENDS = ("ads1292r", "ad8232", "max30003")

PATH = click.Path(path_type=Path)
FILE = click.Path(dir_okay=False, path_type=Path)
FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)


@dataclass(frozen=True)
class Target:
    """The device that a command is to use."""

    name: str | None
    state: Path | None
    models: tuple[str, ...]
    front_end: str | None = None

    def connect(self, *, fresh: bool = False) -> AbstractContextManager["Connection"]:
        """Connects to the device. With `fresh` and no --state, it starts erased."""
        from heartlock.devices.connect import connect

        return connect(self.name, self.state, self.models, fresh=fresh, front_end=self.front_end)

    @contextmanager
    def open(self, output: Output, *, fresh: bool = False) -> Iterator["Connection"]:
        """Connects, prints the device's name, and sets its clock if it is unlocked."""
        with self.connect(fresh=fresh) as connection:
            output.device(connection)
            connection.set_clock_if_open()
            yield connection


def with_options(callback: Callback, options: list[Callable[[Callback], Callback]]) -> Callback:
    """Applies Click decorators so that --help lists them in the order given."""
    for option in reversed(options):
        callback = option(callback)
    return callback


models = click.option(
    "--model",
    "models",
    metavar="NAME|DIR",
    multiple=True,
    help="Run this model in place of the built-in one (emu and native).",
)

output = click.option(
    "--json",
    "output",
    is_flag=True,
    callback=lambda _context, _option, as_json: Output(as_json=as_json),
    help="Print JSON Lines.",
)

yes = click.option("--yes", is_flag=True, help="Do not ask before erasing.")


def confirm(warning: str, *, yes: bool) -> None:
    """Asks before erasing, unless `yes` is set. Raises InputError without consent."""
    if yes:
        return
    if not sys.stdin.isatty():
        raise InputError(f"{warning} Add --yes to go ahead.")
    if not click.confirm(f"{warning} Go ahead?", err=True):
        raise InputError("Nothing was erased.")


def target(callback: Callback) -> Callback:
    """Adds --device, --state, --model and --front-end, and passes them on as `target`."""

    @functools.wraps(callback)
    def gather(
        device: str | None,
        state: Path | None,
        models: tuple[str, ...],
        front_end: str | None,
        **rest: Any,
    ) -> Any:
        return callback(target=Target(device, state, models, front_end), **rest)

    device_help = "By default the one attached board, else emu."
    state_help = "Where emu or native keeps its stored data. By default your data folder."
    return with_options(
        gather,
        [
            click.option("--device", metavar="emu|emu-wearable|native|PORT", help=device_help),
            click.option("--state", type=PATH, metavar="DIR", help=state_help),
            models,
            click.option(
                "--front-end",
                type=click.Choice(FRONT_ENDS, case_sensitive=False),
                help="The front end of emu-wearable, which is then the default device.",
            ),
        ],
    )


def selection(callback: Callback) -> Callback:
    """Adds the options that describe a record, and passes them on as `selection`."""
    names = ("rate", "channel", "units", "start", "duration")

    @functools.wraps(callback)
    def gather(**arguments: Any) -> Any:
        from heartlock.records.recording import Selection

        chosen = Selection(**{name: arguments.pop(name) for name in names})
        # The readers check this too, but a live stream or a power log has no record to read.
        if chosen.duration is not None and not chosen.duration > 0:
            raise InputError("--duration must be more than 0.")
        return callback(selection=chosen, **arguments)

    units = click.Choice(["V", "mV", "uV", "µV", "counts"], case_sensitive=False)
    return with_options(
        gather,
        [
            click.option(
                "--rate", type=float, metavar="HZ", help="The sample rate, if not the file's own."
            ),
            click.option(
                "--channel", help="The ECG's channel or column: a name, or a number from 0."
            ),
            click.option(
                "--units",
                type=units,
                metavar="V|mV|uV|counts",
                help="The units, if not the file's own. Counts are scaled to fit.",
            ),
            click.option("--start", type=float, default=0.0, metavar="S", help="Seconds to skip."),
            click.option("--duration", type=float, metavar="S", help="Seconds to use."),
        ],
    )


def data(help_text: str, *, required: bool) -> Callable[[Callback], Callback]:
    """Returns the decorator for --data, which may be repeated and defaults to HEARTLOCK_DATA."""
    return click.option(
        "--data",
        type=FOLDER,
        multiple=True,
        envvar="HEARTLOCK_DATA",
        show_envvar=True,
        required=required,
        help=help_text,
    )


def sources(callback: Callback) -> Callback:
    """Adds --data and the options that describe its records, and passes them on as `sources`."""

    @functools.wraps(callback)
    def gather(data: tuple[Path, ...], selection: "Selection", **rest: Any) -> Any:
        from heartlock.datasets.people import Sources

        return callback(sources=Sources(data, selection), **rest)

    text = (
        "The folder of the public databases, or one with a subfolder a person. Repeat it for both."
    )
    return data(text, required=True)(selection(gather))
