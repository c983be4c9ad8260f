"""Keeps `emu` and `native` powered from one command to the next, as a board would be.

Their lock and their clock are in RAM, so they are written down when a command ends. A process that
is killed leaves nothing, which is a reset.
"""

import mmap
import time
import zlib
from dataclasses import replace
from pathlib import Path

import msgspec

from heartlock.devices.client import Info
from heartlock.link.messages import Clock, Lock, LockState
from heartlock.native import flash_file

FILE = "standby.json"

# The firmware works these out from its flash; they are never in its RAM.
_DERIVED_STATES = (LockState.NOBODY_ENROLLED, LockState.ERASING, LockState.UNREADABLE)


class _Standby(msgspec.Struct):
    lock: bytes
    clock: bytes
    since: float
    flash_crc: int
    is_wearable: bool


def enter(folder: Path, flash: mmap.mmap, info: Info) -> None:
    lock = info.lock
    if lock.state in _DERIVED_STATES:
        lock = replace(lock, state=LockState.RESET)
    is_wearable = info.sensor is not None
    standby = _Standby(lock.pack(), info.clock.pack(), time.time(), zlib.crc32(flash), is_wearable)
    flash_file.replace_file(folder / FILE, msgspec.json.encode(standby))


def cancel(folder: Path) -> None:
    (folder / FILE).unlink(missing_ok=True)


def leave(folder: Path, flash: mmap.mmap, *, is_wearable: bool) -> bytes:
    """The start of the app's state as it would be by now, or nothing after a reset."""
    try:
        standby = msgspec.json.decode((folder / FILE).read_bytes(), type=_Standby)
    except (FileNotFoundError, msgspec.DecodeError):
        return b""
    finally:
        cancel(folder)
    sizes = (len(standby.lock), len(standby.clock))
    is_same = (standby.flash_crc, standby.is_wearable) == (zlib.crc32(flash), is_wearable)
    if not is_same or sizes != (Lock.layout().size, Clock.layout().size) or standby.since < 0:
        return b""

    passed = max(0, round(1000 * (time.time() - standby.since)))
    lock, clock = Lock.unpack(standby.lock), Clock.unpack(standby.clock)
    lock = replace(
        lock,
        wait_ms=max(0, lock.wait_ms - passed),
        open_ms=max(0, lock.open_ms - passed),
        grant_ms=max(0, lock.grant_ms - passed),
    )
    clock = Clock(clock.clock_ms and clock.clock_ms + passed, clock.uptime_ms + passed)
    return lock.pack() + clock.pack()
