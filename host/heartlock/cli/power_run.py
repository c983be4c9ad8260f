"""Runs `power-profile` from one of three sources: a PPK2, the emulator, or a saved log."""

import math
import time
from dataclasses import dataclass, replace
from pathlib import Path

from heartlock.cli import ecg_input, options
from heartlock.cli.views.output import Output
from heartlock.devices import board, connect
from heartlock.errors import InputError
from heartlock.power import log, ppk2
from heartlock.power.estimate import Estimator
from heartlock.power.totals import Totals
from heartlock.power.workloads import Workload
from heartlock.records import recording
from heartlock.records.recording import Recording, Selection
from heartlock.util.interrupt import ctrl_c_as_flag

_DEFAULT_SECONDS = 30
_BOOT_SECONDS = 1.0
_STEP_SECONDS = 0.05


@dataclass(frozen=True)
class Plan:
    """The workload to run, its ECG, and the files to write."""

    workload: str
    record: Path | None
    selection: Selection  # its duration limits the log, not the ECG
    files: tuple[Path, ...]
    picture: Path | None

    @property
    def seconds(self) -> float:
        """How long to log."""
        return self.selection.duration or _DEFAULT_SECONDS

    def read_ecg(self) -> Recording:
        """Reads the workload's ECG, ignoring --duration."""
        return recording.read(self.record, replace(self.selection, duration=None))


def _log(
    meter: ppk2.Ppk2 | Estimator, workload: Workload | None, plan: Plan
) -> tuple[Totals, list[str]]:
    if workload:
        workload.prepare()
    with (
        ctrl_c_as_flag() as is_pressed,
        log.keep(meter.origin, plan.seconds, plan.files, plan.picture) as kept,
        meter.logging(kept.add),
    ):

        def is_over() -> bool:
            return kept.is_full or is_pressed() or meter.has_failed

        try:
            if workload:
                workload.run(is_over)
        finally:
            if workload:
                workload.finish()
        while not is_over():
            time.sleep(_STEP_SECONDS)
    return kept.totals, meter.notes


def _workload(
    connection: connect.Connection, plan: Plan, ecg: Recording, output: Output
) -> Workload:
    output.device(connection)
    is_played = plan.record is not None or not connection.is_live
    ecg_input.announce(connection, [ecg] if is_played else [], output)
    output.text(f"Workload: {plan.workload}, for {plan.seconds:g} s or until Ctrl-C")
    return Workload(plan.workload, connection, ecg.samples)


def estimate(target: options.Target, plan: Plan, output: Output) -> tuple[Totals, list[str]]:
    """Estimates the current on the emulator. Returns the totals and any notes."""
    ecg = plan.read_ecg()
    with replace(target, name=target.name or connect.EMU_WEARABLE).connect(
        fresh=True
    ) as connection:
        if connection.emulator is None:
            raise InputError(
                "Only the emulator can be estimated. Use --device emu or emu-wearable."
            )
        return _log(Estimator(connection.emulator), _workload(connection, plan, ecg, output), plan)


def measure(
    ports: list[str], supply: ppk2.Supply, target: options.Target | None, plan: Plan, output: Output
) -> tuple[Totals, list[str], str | None]:
    """Measures with a PPK2, running no workload if `target` is None.

    Returns the totals, any notes, and the name of a wearable's front end.
    """
    ecg = plan.read_ecg() if target else None
    with ppk2.connect(ports, supply) as meter:
        mode = "source" if supply.is_source else "ampere"
        text = f"Meter: a PPK2 on {meter.name}, in {mode} mode at {supply.volts:g} V"
        output.emit("meter", text, port=meter.name, mode=mode, volts=supply.volts)
        if target is None or ecg is None:
            return *_log(meter, None, plan), None
        time.sleep(_BOOT_SECONDS)  # let the target boot, now that the PPK2 powers it
        name = target.name or board.find_board()
        if name is None:
            raise InputError(
                "No board is attached to run a workload. Add --passive to only listen."
            )
        with replace(target, name=name).connect() as connection:
            sensor = connection.device.info().sensor
            workload = _workload(connection, plan, ecg, output)
            return *_log(meter, workload, plan), sensor.name if sensor else None


def replay(path: Path, volts: float, plan: Plan, output: Output) -> tuple[Totals, list[str]]:
    """Reads a saved log, assuming `volts` if it has no voltage. Returns totals and notes."""
    output.emit("log", f"Log: {path}", file=str(path))
    with log.read(path) as (found, blocks):
        origin = replace(found, volts=found.volts or volts)
        seconds = plan.selection.duration or math.inf
        with log.keep(origin, seconds, plan.files, plan.picture) as kept:
            for block in blocks:
                kept.add(block)
                if kept.is_full:
                    break
    return kept.totals, []
