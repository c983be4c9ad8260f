"""`host stream-ecg`: runs the monitor on a recording or a wearable's sensor."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from heartlock.cli import ecg_input, options, setting_options
from heartlock.cli.views.output import Output
from heartlock.errors import Exit, InputError

if TYPE_CHECKING:
    from heartlock.records.recording import Selection


@click.command("stream-ecg")
@click.argument("record", type=options.PATH, required=False)
@click.option(
    "--save",
    type=options.FILE,
    metavar="FILE",
    help="Keep a wearable's signal and beats: as EDF+ if it ends in .edf, else as WFDB.",
)
@click.option(
    "--report", type=options.FILE, metavar="FILE.html", help="Write a page to explore or print."
)
@click.option(
    "--annotations",
    type=options.FILE,
    metavar="FILE",
    help="Write WFDB annotations for RECORD, under a name such as 100.hl.",
)
@click.option("--realtime", is_flag=True, help="Play RECORD no faster than it was recorded.")
@click.option(
    "--press",
    "presses",
    type=float,
    multiple=True,
    metavar="S",
    help='Press the "I feel something" button at this time in RECORD. Repeat it for more presses.',
)
@options.target
@options.selection
@setting_options.as_options(setting_options.MONITORING)
@options.output
def command(  # noqa: PLR0913 (one for each option)
    *,
    record: Path | None,
    realtime: bool,
    presses: tuple[float, ...],
    target: options.Target,
    selection: "Selection",
    changes: dict[str, int],
    output: Output,
    **paths: Path | None,
) -> Exit:
    """Stream a recording through the device, or a wearable's own signal from it.

    A terminal shows the trace, the heart rate, alarms and the lock as it goes. Anything else gets
    a line for each beat, alarm and episode. Without RECORD, a sample recording is used; a wearable,
    which must be unlocked, streams for --duration or until Ctrl-C. If users are enrolled, it also
    says when the wearer is not one of them. Ctrl-C leaves the summary and the files so far.
    """
    from heartlock.api.stream import Stream
    from heartlock.cli.stream_files import StreamFiles
    from heartlock.cli.stream_run import StreamRun
    from heartlock.records import recording

    files = StreamFiles(**paths)
    files.check()
    ecg = recording.read(record, selection) if record else None
    with target.open(output, fresh=True) as connection:
        if ecg is None and not connection.is_live:
            ecg = recording.read(None, selection)
        if connection.wearable and changes:
            raise InputError("A wearable monitors with its stored settings. Use `host config`.")
        if files.save and not connection.wearable:
            raise InputError("--save is for a wearable's own signal. This device gets yours.")
        ecg_input.announce(connection, [ecg] if ecg else [], output)
        settings = setting_options.changed(connection.device.info().settings, changes)
        stream = Stream(
            connection,
            ecg,
            seconds=selection.duration,
            keeps_signal=files.are_wanted,
            is_paced=realtime,
            presses=presses,
        )
        return StreamRun(connection, stream, files, output).run(settings)
