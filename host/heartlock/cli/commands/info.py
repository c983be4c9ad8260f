"""`host info`: shows the device's state."""

from enum import IntEnum
from typing import TYPE_CHECKING

import click

from heartlock.cli import options
from heartlock.cli.views.output import Output
from heartlock.devices.clock import to_date
from heartlock.link import messages
from heartlock.link.messages import LockState, ResetCause, SensorState, Status

if TYPE_CHECKING:
    from heartlock.devices.client import Info

# For each status of the store: its name in JSON, and the advice to print.
_STORE: dict[int, tuple[str, str]] = {
    Status.OK: ("ok", ""),
    Status.BUSY: ("erasing", "being erased."),
    Status.FLASH_FAULT: ("faulty", "the flash would not erase."),
    Status.STORE_NEWER: ("newer", "from newer firmware, and left alone. Update to use it."),
    Status.STORE_UNREADABLE: ("unreadable", "cannot be read. `host erase` destroys it."),
    Status.STORE_OF_WEARABLE: (
        "wearable",
        "a wearable's, which a bench build refuses. Upload the wearable, or run `host erase`.",
    ),
}
_RESETS: dict[int, str] = {
    ResetCause.POWER: "power-up",
    ResetCause.REQUEST: "the reset pin, or a debug probe",
    ResetCause.WATCHDOG: "the watchdog, because the firmware hung",
    ResetCause.LOCKUP: "a fault within the fault handler",
    ResetCause.FAULT: "a fault at pc {pc}, lr {lr}, CFSR {fault_status}, BFAR {fault_address}",
}


def _name(kind: type[IntEnum], value: int) -> str | None:
    return next((each.name.lower() for each in kind if each == value), None)


def _fault(reset: messages.Reset) -> dict[str, str] | None:
    names = ("pc", "lr", "fault_status", "fault_address")
    registers = {name: f"{getattr(reset, name):#010x}" for name in names}
    return registers if reset.cause == ResetCause.FAULT else None


def _fields(info: "Info") -> dict[str, object]:
    from heartlock.model.blob import Task

    lock, sensor, clock = info.lock, info.sensor, to_date(info.clock.clock_ms)
    return {
        "board": info.device.board,
        "serial": info.device.serial,
        "firmware": info.device.firmware,
        "protocol": messages.VERSION,
        "models": [
            {"name": m.name, "task": _name(Task, m.task), "hash": f"{m.hash:08x}", "bytes": m.size}
            for m in info.models
        ],
        "users": [user.name for user in info.users],
        "users_max": info.device.users_max,
        "store": _STORE.get(info.device.store_status, (None,))[0],
        "locked": lock.is_locked,
        "lock": _name(LockState, lock.state),
        "failed_attempts": lock.failed_attempts,
        "wait_seconds": lock.wait_ms / 1000,
        "clock": clock and clock.isoformat(timespec="seconds"),
        "uptime": info.clock.uptime_ms / 1000,
        "reset": _name(ResetCause, info.reset.cause),
        "fault": _fault(info.reset),
        "sensor": sensor
        and {
            "name": sensor.name,
            "state": _name(SensorState, sensor.state),
            "lost_samples": sensor.lost_samples,
        },
    }


def _lines(info: "Info") -> list[str]:
    from heartlock.devices import advice
    from heartlock.model.blob import Task

    names, clock = [user.name for user in info.users], to_date(info.clock.clock_ms)
    cause = _RESETS.get(info.reset.cause, "something unknown").format(**_fault(info.reset) or {})
    lines = [
        f"Board: {info.device.board}",
        f"Serial number: {info.device.serial or 'none'}",
        f"Firmware: {info.device.firmware}, protocol {messages.VERSION}",
        *(
            f"Model: {m.name} for {_name(Task, m.task)}, hash {m.hash:08x}, {m.size} bytes"
            for m in info.models
        ),
        f"Last reset: {advice.duration(info.clock.uptime_ms)} ago, by {cause}",
        f"Clock: {f'{clock.astimezone():%Y-%m-%d %H:%M:%S %Z}' if clock else 'not set'}",
        f"Users ({len(names)} of {info.device.users_max}): {', '.join(names) or 'none'}",
    ]
    if info.device.store_status == Status.OK:
        lines.append(f"Lock: {advice.about_lock(info.lock, by_key_alone=not info.authenticates)}")
    else:
        trouble = _STORE.get(info.device.store_status, ("", "of an unknown kind."))[1]
        lines.append(f"Lock: locked. Stored data: {trouble}")
    if info.sensor:
        lost = f" Samples lost: {info.sensor.lost_samples}." if info.sensor.lost_samples else ""
        lines.append(f"Sensor: {advice.about_sensor(info.sensor)}{lost}")
    return lines


@click.command("info")
@options.target
@options.output
def command(target: options.Target, output: Output) -> None:
    """Show the device's firmware, users, lock, sensor and last reset."""
    with target.connect() as connection:
        output.device(connection)
        if connection.wearable:
            connection.wearable.wait_for_sensor()
        info = connection.device.info()

    lines = _lines(info)
    if connection.state_folder:
        lines.append(f"State: {connection.state_folder}")
    output.emit("summary", "\n".join(lines), device=connection.device.name, **_fields(info))
