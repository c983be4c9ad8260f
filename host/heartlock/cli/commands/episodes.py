"""`host episodes`: lists and exports the stored episodes."""

import zlib
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import click

from heartlock.cli import options
from heartlock.cli.views.output import Output
from heartlock.devices.clock import to_date
from heartlock.errors import InputError
from heartlock.link.messages import BPM_ONE, LENGTH_UNKNOWN, StoredEpisode
from heartlock.util import output_files

if TYPE_CHECKING:
    from heartlock.devices.client import ProtocolClient

_SUFFIXES = {"wfdb": "", "edf": ".edf"}


def _export(
    device: "ProtocolClient",
    episode: StoredEpisode,
    folder: Path,
    formats: tuple[str, ...],
    output: Output,
) -> list[Path]:
    """A file that someone has edited since an earlier export is left as it is."""
    from heartlock.devices import episodes
    from heartlock.export import signal_files
    from heartlock.samples import RATE

    strip, kind = episodes.read_strip(device, episode), episodes.kind_name(episode.kind)
    onset = to_date(episode.clock_ms)
    length = None if episode.length == LENGTH_UNKNOWN else episode.length
    if episode.lead_in >= 0:
        note = signal_files.Note(episode.lead_in, kind, length)
    else:
        note = signal_files.Note(0, f"{kind}, since {-episode.lead_in / RATE:.0f} s before")
    ecg = signal_files.Annotated(
        strip.samples,
        [(beat.time, chr(beat.label)) for beat in strip.beats],
        [note],
        onset and onset - timedelta(seconds=episode.lead_in / RATE),
        device.serial,
    )
    # Episode numbers restart after an erase. The stamp keeps an earlier export from being replaced.
    stamp = (
        f"{onset:%Y%m%d_%H%M%S}" if onset else f"undated_{zlib.crc32(strip.samples.tobytes()):08x}"
    )
    name = f"{stamp}_{episode.number}_{kind}"
    files = []
    for each in formats:
        try:
            files += signal_files.write(folder / (name + _SUFFIXES[each]), ecg)
        except output_files.NotOursError as error:
            output.emit("note", f"Note: {error}", text=str(error))
    return files


def _report(episode: StoredEpisode, files: list[Path], output: Output) -> None:
    from heartlock.devices.episodes import kind_name
    from heartlock.samples import RATE

    onset, kind = to_date(episode.clock_ms), kind_name(episode.kind)
    uptime = episode.uptime_ms / 1000
    duration = None if episode.length == LENGTH_UNKNOWN else episode.length / RATE
    when = (
        f"{onset.astimezone():%Y-%m-%d %H:%M:%S %Z}" if onset else f"{uptime:.0f} s after a start"
    )
    lasted = "end not seen" if duration is None else f"{duration:.1f} s"
    heart_rate = round(episode.heart_rate / BPM_ONE, 1) or None
    rate = f"{heart_rate:.0f} bpm" if heart_rate else ""
    text = (
        f"{episode.number:5}  {when:<24}  {kind:<15}  {lasted:>12}  {rate:>7}  "
        f"strip of {episode.strip_length / RATE:.0f} s"
    )
    output.emit(
        "episode",
        text,
        number=episode.number,
        kind=kind,
        onset=onset and onset.isoformat(timespec="milliseconds"),
        uptime=uptime,
        duration=duration,
        heart_rate=heart_rate,
        lead_in=episode.lead_in / RATE,
        strip=episode.strip_length / RATE,
        files=[str(file) for file in files],
    )


@click.command("episodes")
@click.argument("numbers", type=int, nargs=-1, metavar="[NUMBER]...")
@click.option(
    "--export", "folder", type=options.PATH, metavar="DIR", help="Write their strips here."
)
@click.option(
    "--format",
    "formats",
    type=click.Choice(list(_SUFFIXES), case_sensitive=False),
    multiple=True,
    help="Write only WFDB, or only EDF+.",
)
@options.target
@options.output
def command(
    numbers: tuple[int, ...],
    folder: Path | None,
    formats: tuple[str, ...],
    target: options.Target,
    output: Output,
) -> None:
    """List the stored episodes, and export their ECG.

    Without numbers, all of them. The device must be unlocked.
    """
    from heartlock.devices import episodes

    if formats and not folder:
        raise InputError("--format needs --export DIR.")
    with target.open(output) as connection:
        listing = episodes.list_episodes(connection.device)
        if missing := set(numbers) - {episode.number for episode in listing.episodes}:
            raise InputError(f"There is no episode {min(missing)}. `host episodes` lists them.")
        chosen = [each for each in listing.episodes if each.number in numbers or not numbers]
        for episode in chosen:
            wanted = formats or tuple(_SUFFIXES)
            files = _export(connection.device, episode, folder, wanted, output) if folder else []
            _report(episode, files, output)

    dropped = ", ".join(f"{count} {kind}" for kind, count in listing.dropped.items() if count)
    lines = [
        f"Stored: {len(listing.episodes)}. Overwritten by newer ones: {listing.overwritten}. "
        f"Seen but not stored: {dropped or 'none'}.",
        "`host report` has the totals, and says how much of the signal could be checked.",
    ]
    if listing.damaged:
        lines.insert(1, f"Damaged in flash, and not readable: {listing.damaged}.")
    if folder and chosen:
        lines.append(f"Exported {len(chosen)} to {folder}")
    output.emit(
        "summary",
        "\n".join(lines),
        stored=len(listing.episodes),
        overwritten=listing.overwritten,
        damaged=listing.damaged,
        dropped=listing.dropped,
    )
