"""`host power-profile`: measures or estimates the supply current."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from heartlock.cli import options
from heartlock.cli.views.output import Output
from heartlock.errors import DeviceError, Exit, InputError

if TYPE_CHECKING:
    from heartlock.records.recording import Selection


def _non_negative_option(
    flag: str, metavar: str, text: str, default: float | None = None
) -> Callable[[options.Callback], options.Callback]:
    def check(
        _context: click.Context, _option: click.Parameter, value: float | None
    ) -> float | None:
        if value is not None and not 0 <= value < math.inf:
            raise InputError(f"{flag} must be 0 or more.")
        return value

    return click.option(
        flag,
        type=float,
        default=default,
        show_default=True,
        metavar=metavar,
        help=text,
        callback=check,
    )


@click.command("power-profile")
@click.argument("record", type=options.PATH, required=False)
@click.option(
    "--workload",
    type=click.Choice(["idle", "monitor", "verify", "watch"]),
    default="monitor",
    show_default=True,
    help="What the device does meanwhile.",
)
@click.option("--passive", is_flag=True, help="Only listen, with no serial link to the target.")
@click.option("--ppk2", "port", metavar="PORT", help="By default the one attached PPK2.")
@click.option("--voltage", type=float, metavar="V", help="Power the target from the PPK2.")
@click.option(
    "--mode",
    type=click.Choice(["ampere", "source"]),
    help="By default ampere, or source if --voltage is given.",
)
@click.option("--allow-overvoltage", is_flag=True, help="Allow more than the boards' 3.6 V.")
@click.option(
    "--from", "saved", type=options.FILE, metavar="FILE", help="Read a saved log instead."
)
@click.option(
    "--out",
    "files",
    type=options.FILE,
    multiple=True,
    metavar="FILE",
    help="Write a .csv or .ppk2.",
)
@click.option("--plot", type=options.FILE, metavar="FILE", help="Draw it, as PNG, SVG or PDF.")
@_non_negative_option("--battery-mah", "MAH", "The battery's capacity.", 225)
@_non_negative_option(
    "--extra-ua", "UA", "What the log misses. By default the front end's current."
)
@_non_negative_option("--budget-ua", "UA", "Exit with status 1 if the mean is higher.")
@options.target
@options.selection
@options.output
def command(
    *, target: options.Target, selection: "Selection", output: Output, **given: Any
) -> Exit:
    """Log the current with a PPK2, and split it by the firmware's phases.

    With no PPK2 attached, it estimates the emulated wearable's. It logs for --duration, by default
    30 s, or until Ctrl-C. RECORD is the ECG for a bench build or the emulator.
    """
    from heartlock.cli import power_run
    from heartlock.cli.views import power_report
    from heartlock.devices import connect
    from heartlock.power import front_end_current, log, ppk2

    supply = ppk2.Supply.chosen(
        given["mode"], given["voltage"], allow_overvoltage=given["allow_overvoltage"]
    )
    plan = power_run.Plan(
        given["workload"], given["record"], selection, given["files"], given["plot"]
    )
    log.check_outputs(plan.files, plan.picture)

    front_end = target.front_end
    saved: Path | None = given["saved"]
    is_emulated = target.name in (connect.EMU, connect.EMU_WEARABLE, connect.NATIVE)
    needs_ppk2 = any(given[name] for name in ("port", "passive", "voltage", "mode"))
    if saved:
        totals, notes = power_run.replay(saved, supply.volts, plan, output)
    elif is_emulated and needs_ppk2:
        raise InputError(
            f"A PPK2 cannot measure {target.name}. Leave out --device, or the PPK2's options."
        )
    elif not is_emulated and (ports := [given["port"]] if given["port"] else ppk2.find_ports()):
        board = None if given["passive"] else replace(target, front_end=None)
        totals, notes, sensor = power_run.measure(ports, supply, board, plan, output)
        front_end = front_end or sensor
    elif needs_ppk2 or (target.name and not is_emulated):
        raise DeviceError(
            "No PPK2 is attached. Connect it by its DATA/POWER socket, and switch it on."
        )
    else:
        totals, notes = power_run.estimate(target, plan, output)

    chip = front_end_current.chip_for(front_end, totals.origin)
    battery = power_report.Battery(
        given["battery_mah"], chip, given["extra_ua"], given["budget_ua"]
    )
    return power_report.report(totals, battery, notes, output)
