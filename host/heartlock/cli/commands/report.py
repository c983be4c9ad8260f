"""`host report`: reads a device's diary, and gives a Holter report of it."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from heartlock.cli import options
from heartlock.cli.views.output import Output, json_line
from heartlock.errors import InputError
from heartlock.util import output_files

if TYPE_CHECKING:
    from heartlock.export.holter.model import Holter

Writer = Callable[[Path, "Holter"], object]

_PAGE_SUFFIXES = (".html", ".htm")


def _checked_writer(path: Path) -> Writer:
    """Returns the writer for this name, once it is sure that the file may be written."""
    from heartlock.export.holter import data_files
    from heartlock.export.report import page

    writers: dict[str, Writer] = {
        **dict.fromkeys(_PAGE_SUFFIXES, page.write_holter),
        ".csv": data_files.write_csv,
        ".json": data_files.write_json,
    }
    if path.suffix.lower() not in writers:
        raise InputError(f"Cannot write a report as {path}. --out takes .html, .csv or .json.")
    output_files.check(path)
    return writers[path.suffix.lower()]


def _show(holter: "Holter", output: Output) -> None:
    from heartlock.cli.views import holter_report
    from heartlock.export.holter import rows

    if output.is_json:
        for name, section in rows.sections(holter).items():
            output.lines([json_line(name, row) for row in section])
    else:
        output.text(holter_report.as_text(holter))


@click.command("report")
@click.option(
    "--out",
    "paths",
    type=options.FILE,
    metavar="FILE",
    multiple=True,
    help="Write the report as a page (.html), or as .csv or .json. May be repeated.",
)
@options.target
@options.output
def command(paths: tuple[Path, ...], target: options.Target, output: Output) -> None:
    """Read the device's diary, and give a Holter report of it.

    The report has the findings, the wear time, the heart rate and the burdens, by day and for each
    five minutes. The page adds the ECG of each kind's worst episode. The device must be unlocked.
    """
    from heartlock.export.holter import from_device, rows

    writers = {path: _checked_writer(path) for path in paths}
    has_page = any(path.suffix.lower() in _PAGE_SUFFIXES for path in paths)
    with target.open(output) as connection:
        holter = from_device.read(connection.device, with_strips=has_page)

    for path, write in writers.items():
        write(path, holter)
    _show(holter, output)
    if not holter.trend and not connection.is_live:
        output.text("\nThe diary is empty. `host stream-ecg` fills it only if given --state DIR.")
    saved = "\n".join(f"Saved {path}" for path in writers)
    output.emit("summary", saved or None, **rows.summary(holter), files=list(map(str, writers)))
