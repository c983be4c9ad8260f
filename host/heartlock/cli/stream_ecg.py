from pathlib import Path
from typing import TYPE_CHECKING

import click

from heartlock.cli import options
from heartlock.cli.output import Output
from heartlock.errors import Exit, InputError
from heartlock.link.messages import BPM_ONE, Monitor

if TYPE_CHECKING:
    from heartlock.records.recording import Selection

_THRESHOLD_MAX = 255 / BPM_ONE


@click.command("stream-ecg")
@click.argument("record", type=options.PATH, required=False)
@options.target
@options.selection
@click.option(
    "--rhythm-threshold",
    type=float,
    default=Monitor.rhythm_threshold / BPM_ONE,
    show_default=True,
    metavar="BPM",
    help=f"The spread of three heart rates that raises the alarm, 0 to {_THRESHOLD_MAX}.",
)
@click.option(
    "--gamma",
    type=float,
    default=0.5,
    show_default=True,
    metavar="0.25|0.5|1|2",
    help="Deviations from the usual shape that make a beat an outlier.",
)
@options.output
def command(
    *,
    record: Path | None,
    target: options.Target,
    selection: "Selection",
    rhythm_threshold: float,
    gamma: float,
    output: Output,
) -> Exit:
    """Stream a recording through the device; show beats and alarms.

    RECORD is a WFDB record or a CSV file. Without one, a sample recording is used.
    """
    from heartlock.cli.monitor_report import MonitorReport
    from heartlock.model.blob import GAMMA_QUARTERS
    from heartlock.records import recording

    if not 0 <= rhythm_threshold <= _THRESHOLD_MAX:
        raise InputError(f"--rhythm-threshold must be 0 to {_THRESHOLD_MAX} bpm.")
    if gamma not in GAMMA_QUARTERS:
        raise InputError("--gamma must be 0.25, 0.5, 1 or 2.")
    job = Monitor(round(rhythm_threshold * BPM_ONE), GAMMA_QUARTERS[gamma])

    ecg = recording.read(record, selection)
    with target.connect(fresh=True) as connection:
        output.device(connection)
        output.recording(ecg)
        report = MonitorReport(output, ecg)
        for event in connection.device.run(job, ecg.samples):
            report.add(event)
        report.summarise(connection.device.name)
    return Exit.DONE
