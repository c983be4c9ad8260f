"""Keeps `emu` and `native` powered from one command to the next, as a board would be.

The lock and the clock are in RAM, so they are saved to a file when a command ends. A killed process
saves nothing, which acts as a loss of power.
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


def _take(folder: Path, flash: mmap.mmap) -> _Standby | None:
    """Consumes the file. Returns None if it is missing, damaged, or for other flash contents."""
    try:
        standby = msgspec.json.decode((folder / FILE).read_bytes(), type=_Standby)
    except (FileNotFoundError, msgspec.DecodeError):
        return None
    finally:
        (folder / FILE).unlink(missing_ok=True)
    sizes = (len(standby.lock), len(standby.clock))
    is_sound = sizes == (Lock.layout().size, Clock.layout().size) and standby.since >= 0
    return standby if is_sound and standby.flash_crc == zlib.crc32(flash) else None


def _elapsed_ms(standby: _Standby) -> int:
    return max(0, round(1000 * (time.time() - standby.since)))


def _clock_now(standby: _Standby) -> Clock:
    clock, elapsed_ms = Clock.unpack(standby.clock), _elapsed_ms(standby)
    return Clock(clock.clock_ms and clock.clock_ms + elapsed_ms, clock.uptime_ms + elapsed_ms)


def reset(folder: Path, flash: mmap.mmap) -> int:
    """Consumes the saved state, and returns what a reset keeps: the wall clock, or 0 if unset."""
    standby = _take(folder, flash)
    return _clock_now(standby).clock_ms if standby else 0


def leave(folder: Path, flash: mmap.mmap, *, is_wearable: bool) -> bytes:
    """Consumes the saved lock and clock, and advances them by the time spent in standby.

    Returns them as the first bytes of the app's state. Returns no bytes, which means a power-up, if
    the file is missing or damaged, or was saved for other flash contents or another kind of build.
    """
    standby = _take(folder, flash)
    if standby is None or standby.is_wearable != is_wearable:
        return b""
    lock, elapsed_ms = Lock.unpack(standby.lock), _elapsed_ms(standby)
    lock = replace(
        lock,
        wait_ms=max(0, lock.wait_ms - elapsed_ms),
        open_ms=max(0, lock.open_ms - elapsed_ms),
        grant_ms=max(0, lock.grant_ms - elapsed_ms),
    )
    return lock.pack() + _clock_now(standby).pack()
