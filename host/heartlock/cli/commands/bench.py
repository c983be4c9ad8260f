"""`host bench`: counts instructions by stage on the emulator."""

import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from heartlock.cli import options
from heartlock.cli.views.output import Output
from heartlock.errors import InputError

if TYPE_CHECKING:
    from heartlock.benchmark.firmware_costs import Measurement
    from heartlock.emulator.cycles import Cost
    from heartlock.records.recording import Selection

_DEFAULT_SECONDS = 60
_NAME_WIDTH = 36
_COLUMN_WIDTH = 11
_HEADINGS = {
    "monitor": "Monitoring, per second of ECG",
    "storage": "Storing episodes, per second of ECG",
    "link": "The bench link, per second of ECG",
    "verify": "One decision, at its first step",
}


def _row(name: str, ours: "Cost", baseline: "Cost") -> str:
    figures = (ours.instructions, baseline.instructions, _limit(ours), ours.cycles, baseline.cycles)
    return f"{name:<{_NAME_WIDTH}}" + "".join(f"{each:>{_COLUMN_WIDTH},}" for each in figures)


def _limit(cost: "Cost") -> int:
    """Returns a lower bound on instructions: the multiplies alone, at two per instruction."""
    return math.ceil(cost.multiplies / 2)


def _fields(ours: "Cost", baseline: "Cost") -> dict[str, int]:
    return {
        "instructions": ours.instructions,
        "baseline_instructions": baseline.instructions,
        "limit_instructions": _limit(ours),
        "cycles": ours.cycles,
        "baseline_cycles": baseline.cycles,
    }


def _print_heading(output: Output) -> None:
    indent = " " * _NAME_WIDTH
    output.text(
        f"\n{indent}{'Instructions':>{3 * _COLUMN_WIDTH}}{'Cycles, estimated':>{2 * _COLUMN_WIDTH}}"
    )
    columns = ("Heartlock", "Baseline", "Limit", "Heartlock", "Baseline")
    output.text(indent + "".join(f"{name:>{_COLUMN_WIDTH}}" for name in columns))


def _print_stages(output: Output, ours: "Measurement", baseline: "Measurement") -> None:
    from heartlock.emulator.cycles import Cost

    for group, heading in _HEADINGS.items():
        if ours.stages(group):
            output.text(_row(heading, ours.total(group), baseline.total(group)))
        for stage, cost in ours.stages(group).items():
            costs = cost, baseline.stages(group).get(stage, Cost())
            output.emit(
                "stage",
                _row(f"  {stage.name}", *costs),
                group=group,
                stage=stage.name,
                per="decision" if stage in ours.per_decision else "second",
                **_fields(*costs),
            )


def _totals(measurement: "Measurement") -> dict[str, int | None]:
    monitoring, deciding = measurement.total("monitor"), measurement.total("verify")
    return {
        "monitor_instructions_per_second": monitoring.instructions,
        "monitor_cycles_per_second": monitoring.cycles,
        "storage_instructions_per_second": measurement.total("storage").instructions,
        "link_instructions_per_second": measurement.total("link").instructions,
        "verify_instructions": deciding.instructions or None,
        "verify_cycles": deciding.cycles or None,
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
    """Count instructions by stage, beside stock CMSIS and the limit of the multiplier.

    It uses the first minute of RECORD, or of the sample recording.
    """
    from heartlock.benchmark import fir_costs, firmware_costs
    from heartlock.native import model_folders
    from heartlock.records import recording

    if device != "emu":
        raise InputError("Only the emulator can count instructions. Leave out --device.")
    if selection.duration is None:
        selection = replace(selection, duration=_DEFAULT_SECONDS)
    ecg = recording.read(record, selection)
    blobs = model_folders.load_all(models)
    output.emit(
        "device",
        "Device: emu (instructions are counted; cycles are estimated from them)",
        device=device,
    )
    output.recording(ecg)
    ours, baseline = firmware_costs.compare(blobs, ecg.samples)
    fir = fir_costs.compare()

    _print_heading(output)
    _print_stages(output, ours, baseline)
    output.text(_row(f"A {fir_costs.TAPS}-tap FIR, per sample", *fir))
    output.text(
        "The limit is the multiplies that ran, at two an instruction and with nothing else."
    )
    totals = _totals(ours)
    text = (
        f"\nThis bench build: flash {totals['flash_bytes']:,} bytes; RAM {totals['ram_bytes']:,}, "
        f"of which {totals['stack_bytes']:,} are the deepest stack seen."
    )
    wearable = None if blobs else firmware_costs.measure_wearable(ecg.samples)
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
        fir=_fields(*fir),
        baseline=_totals(baseline),
        wearable=asdict(wearable) if wearable else None,
    )
