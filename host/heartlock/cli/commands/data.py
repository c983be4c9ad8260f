"""`host data`: downloads the public databases."""

import os
from pathlib import Path
from urllib.parse import urlsplit

import click

from heartlock.cli import options
from heartlock.cli.views.output import Output
from heartlock.datasets.credits import CREDITS, PHYSIONET_CREDIT
from heartlock.datasets.download.catalogue import DATABASES, LICENCE, PHYSIONET, Database
from heartlock.errors import InputError

_HEARTPRINT = "heartprint"


def _database(name: str) -> Database:
    if name.lower() == _HEARTPRINT:
        raise InputError(
            "Heartprint is not on PhysioNet: its paper, doi:10.3390/data7100141, says where it "
            "is.\ndocs/data.md shows how to lay it out. Training works without it."
        )
    if name.lower() not in DATABASES:
        raise InputError(f"There is no database {name!r}. Choose from {', '.join(DATABASES)}.")
    return DATABASES[name.lower()]


def _data_folder(given: Path | None) -> Path:
    # The variable may list several folders for `host train`. Download into the first.
    folder = given or os.environ.get("HEARTLOCK_DATA", "").split(os.pathsep)[0]
    if not folder:
        raise InputError("Say where the databases go: set HEARTLOCK_DATA, or give --data DIR.")
    return Path(folder)


def _check_mirror(address: str) -> None:
    try:
        parts = urlsplit(address)
        is_valid = parts.scheme in {"http", "https"} and bool(parts.hostname) and parts.port != 0
    except ValueError:
        is_valid = False
    if not is_valid:
        raise InputError(f"--mirror must be a web address like {PHYSIONET}, not {address!r}.")


def _print_credits(output: Output, database: Database) -> None:
    credit = CREDITS[database.name]
    output.emit(
        "database",
        f"{database.name}: {database.title} {database.version}\n"
        f"  Cite: {credit}\n"
        f"  and:  {PHYSIONET_CREDIT}\n"
        f"  Licence: {LICENCE}; see {database.page}",
        name=database.name,
        version=database.version,
        credits=[credit, PHYSIONET_CREDIT],
        licence=LICENCE,
    )


@click.command("fetch", epilog=f"NAME is one of {', '.join(DATABASES)}.")
@click.argument("names", metavar="NAME...", nargs=-1, required=True)
@click.option(
    "--data",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Each database gets a subfolder of this. By default HEARTLOCK_DATA.",
)
@click.option(
    "--mirror", default=PHYSIONET, show_default=True, metavar="URL", help="Where to download from."
)
@options.output
def fetch_command(names: tuple[str, ...], data: Path | None, mirror: str, output: Output) -> None:
    """Download databases from PhysioNet, and check each file.

    Run it again to resume, or to check what is there.
    """
    from rich import filesize

    from heartlock.datasets.download.fetch import fetch

    databases = dict.fromkeys(map(_database, names))
    _check_mirror(mirror)
    parent = _data_folder(data)
    folders, downloaded = [], 0
    for database in databases:
        _print_credits(output, database)
        folder = parent / database.name
        downloaded += fetch(database, folder, mirror)
        output.text(f"  {folder} holds all {database.records:,} records, checked.")
        folders.append(str(folder))
    message = f"Downloaded {filesize.decimal(downloaded)}."
    output.emit("summary", message, folders=folders, downloaded_bytes=downloaded)


@click.group("data", commands=[fetch_command])
def command() -> None:
    """Download the public databases."""
