"""Keeps `emu` and `native` powered from one command to the next, as a board would be.

The lock and the clock are in RAM, so they are saved to a file when a command ends. A killed process
saves nothing, which acts as a reset.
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

# The firmware derives these states from flash, and never keeps them in RAM.
_DERIVED_STATES = (LockState.NOBODY_ENROLLED, LockState.ERASING, LockState.UNREADABLE)


class _Standby(msgspec.Struct):
    lock: bytes
    clock: bytes
    since: float  # Unix time, in seconds
    flash_crc: int
    is_wearable: bool


def enter(folder: Path, flash: mmap.mmap, info: Info) -> None:
    """Saves the lock and clock, with a CRC that ties them to the present flash contents."""
    lock = info.lock
    if lock.state in _DERIVED_STATES:
        lock = replace(lock, state=LockState.RESET)
    is_wearable = info.sensor is not None
    standby = _Standby(lock.pack(), info.clock.pack(), time.time(), zlib.crc32(flash), is_wearable)
    flash_file.replace_file(folder / FILE, msgspec.json.encode(standby))


def cancel(folder: Path) -> None:
    """Discards the saved lock and clock, so that the next start is a reset."""
    (folder / FILE).unlink(missing_ok=True)


def leave(folder: Path, flash: mmap.mmap, *, is_wearable: bool) -> bytes:
    """Consumes the saved lock and clock, and advances them by the time spent in standby.

    Returns them as the first bytes of the app's state. Returns no bytes, which means a reset, if
    the file is missing or damaged, or was saved for other flash contents or another kind of build.
    """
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

    elapsed_ms = max(0, round(1000 * (time.time() - standby.since)))
    lock, clock = Lock.unpack(standby.lock), Clock.unpack(standby.clock)
    lock = replace(
        lock,
        wait_ms=max(0, lock.wait_ms - elapsed_ms),
        open_ms=max(0, lock.open_ms - elapsed_ms),
        grant_ms=max(0, lock.grant_ms - elapsed_ms),
    )
    clock = Clock(clock.clock_ms and clock.clock_ms + elapsed_ms, clock.uptime_ms + elapsed_ms)
    return lock.pack() + clock.pack()
