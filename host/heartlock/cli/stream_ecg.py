from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from heartlock.cli import jobs, monitor_options, options
from heartlock.cli.output import Output
from heartlock.errors import InputError
from heartlock.link.messages import Monitor, Watch

if TYPE_CHECKING:
    from heartlock.devices.connect import Connection
    from heartlock.records.recording import Recording, Selection


def _stream_in(
    connection: "Connection", ecg: "Recording", changes: dict[str, int], output: Output
) -> None:
    from heartlock.cli.monitor_report import MonitorReport
    from heartlock.devices import advice

    info = connection.device.info()
    settings = asdict(monitor_options.changed(info.settings, changes))
    kind = Watch if info.users and not info.lock.wait_ms else Monitor
    if info.users and kind is Monitor:
        note = f"The wearer is not checked. {advice.how_to_unlock(info.lock)}"
        output.emit("note", f"Note: {note}", text=note)
    job = kind(**{field: settings[field] for field in kind.field_formats()})
    report = MonitorReport(output, ecg.start)
    for event in connection.device.run(job, ecg.samples):
        report.add(event)
    report.summarise(connection, len(ecg.samples))


def _check_new(path: Path) -> None:
    from heartlock.records import export

    if taken := [file for file in export.files_of(path) if file.exists()]:
        raise InputError(f"{taken[0]} exists already. Choose another name for --save.")
    path.parent.mkdir(parents=True, exist_ok=True)


@click.command("stream-ecg")
@click.argument("record", type=options.PATH, required=False)
@click.option(
    "--save",
    type=options.FILE,
    metavar="FILE",
    help="Keep a wearable's signal and beats: as EDF+ if it ends in .edf, else as WFDB.",
)
@options.target
@options.selection
@monitor_options.as_options(monitor_options.MONITORING)
@options.output
def command(
    *,
    record: Path | None,
    save: Path | None,
    target: options.Target,
    selection: "Selection",
    changes: dict[str, int],
    output: Output,
) -> None:
    """Stream a recording through the device, or a wearable's own signal from it.

    It prints each beat, alarm and episode. RECORD is a WFDB record or a CSV file. Without one,
    a sample recording is used; a wearable, which must be unlocked, streams until Ctrl-C or for
    --duration. If users are enrolled, it also says when the wearer is not one of them.
    """
    from heartlock.cli import live
    from heartlock.records import recording

    ecg = recording.read(record, selection) if record else None
    with target.open(output, fresh=True) as connection:
        if ecg is None and not jobs.is_live(connection):
            ecg = recording.read(None, selection)
        if connection.wearable and changes:
            raise InputError("A wearable monitors with its stored settings. Use `host config`.")
        if save and not connection.wearable:
            raise InputError("--save is for a wearable's own signal. This device gets yours.")
        if save:
            _check_new(save)
        jobs.announce(connection, [ecg] if ecg else [], output)
        if connection.wearable:
            live.stream(connection, connection.wearable, ecg, selection.duration, save, output)
        elif ecg:
            _stream_in(connection, ecg, changes, output)
