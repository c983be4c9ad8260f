from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from heartlock.cli import options
from heartlock.cli.output import Output
from heartlock.errors import InputError

if TYPE_CHECKING:
    from heartlock.evaluation.bench import Measurement
    from heartlock.records.recording import Selection

_DEFAULT_SECONDS = 60
_HEADINGS = {
    "monitor": "Monitoring, per second of ECG",
    "storage": "Storing episodes, per second of ECG",
    "link": "The bench link, per second of ECG",
    "verify": "One decision, at its first step",
}


def _row(name: str, ours: int, baseline: int) -> str:
    return f"{name:<36}{ours:>12,}{baseline:>12,}"


def _print_stages(output: Output, ours: "Measurement", baseline: "Measurement") -> None:
    our_counts = ours.per_second | ours.per_decision
    baseline_counts = baseline.per_second | baseline.per_decision
    for group, heading in _HEADINGS.items():
        if ours.total(group):
            output.text(_row(heading, ours.total(group), baseline.total(group)))
        for stage in (stage for stage in our_counts if stage.group == group):
            counts = our_counts[stage], baseline_counts.get(stage, 0)
            output.emit(
                "stage",
                _row(f"  {stage.name}", *counts),
                group=group,
                stage=stage.name,
                per="decision" if stage in ours.per_decision else "second",
                instructions=counts[0],
                baseline_instructions=counts[1],
            )


def _totals(measurement: "Measurement") -> dict[str, int | None]:
    return {
        "monitor_instructions_per_second": measurement.total("monitor"),
        "storage_instructions_per_second": measurement.total("storage"),
        "link_instructions_per_second": measurement.total("link"),
        "verify_instructions": measurement.total("verify") or None,
        "flash_bytes": measurement.flash_bytes,
        "ram_bytes": measurement.static_ram_bytes + measurement.stack_bytes,
        "stack_bytes": measurement.stack_bytes,
    }


@click.command("bench")
@click.argument("record", type=options.PATH, required=False)
@click.option("--device", metavar="emu", default="emu", help="Only the emulator can count.")
@options.models
@options.selection
@options.output
def command(
    record: Path | None,
    device: str,
    models: tuple[str, ...],
    selection: "Selection",
    output: Output,
) -> None:
    """Count instructions by stage, beside stock CMSIS.

    It uses the first minute of RECORD, or of the sample recording.
    """
    from heartlock.evaluation import bench
    from heartlock.model import folder
    from heartlock.records import recording

    if device != "emu":
        raise InputError("Only the emulator can count instructions. Leave out --device.")
    if selection.duration is None:
        selection = replace(selection, duration=_DEFAULT_SECONDS)
    ecg = recording.read(record, selection)
    blobs = folder.load_all(models)
    output.emit("device", "Device: emu (instructions are counted, not cycles)", device=device)
    output.recording(ecg)
    ours, baseline = bench.compare(blobs, ecg.samples)

    output.text(f"\n{'':<36}{'Heartlock':>12}{'Baseline':>12}")
    _print_stages(output, ours, baseline)
    totals = _totals(ours)
    text = (
        f"\nThis bench build: flash {totals['flash_bytes']:,} bytes; RAM {totals['ram_bytes']:,}, "
        f"of which {totals['stack_bytes']:,} are the deepest stack seen."
    )
    wearable = None if blobs else bench.measure_wearable(ecg.samples)
    if wearable:
        text += (
            f"\nThe wearable: flash {wearable.flash_bytes:,} bytes; RAM {wearable.ram_bytes:,}, "
            f"with all its stack, of which {wearable.stack_bytes:,} were used."
        )
    if not ours.per_decision:
        text += "\nThe recording has too few valid beats to count a decision."
    output.emit(
        "summary",
        text,
        source="emulator",
        **totals,
        baseline=_totals(baseline),
        wearable=asdict(wearable) if wearable else None,
    )
