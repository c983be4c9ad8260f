"""The stored data of `emu` and `native`: the bytes that a board would have in flash."""

import mmap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock
import platformdirs

from heartlock.errors import InputError

FLASH_SIZE = 640 * 1024  # bytes
ERASED = b"\xff"

FLASH_FILE = "flash.bin"
UPLOADED_IMAGE_FILE = "firmware.elf"


def default_folder() -> Path:
    """Returns the state folder that `emu` and `native` use without --state."""
    return platformdirs.user_data_path("heartlock", appauthor=False) / "state"


def default_wearable_folder() -> Path:
    """Returns the default for `emu-wearable`, separate because bench builds refuse its data."""
    return default_folder().with_name("wearable")


def erased_flash() -> mmap.mmap:
    """Returns erased flash that exists only in memory."""
    flash = mmap.mmap(-1, FLASH_SIZE)
    flash[:] = ERASED * FLASH_SIZE
    return flash


def replace_file(path: Path, data: bytes) -> None:
    """Replaces a file atomically, with one that only its owner may read."""
    draft = path.with_suffix(".new")
    draft.touch(mode=0o600)
    draft.write_bytes(data)
    draft.replace(path)


def _map_flash(path: Path) -> mmap.mmap:
    if not path.exists():
        replace_file(path, ERASED * FLASH_SIZE)
    if (size := path.stat().st_size) != FLASH_SIZE:
        raise InputError(
            f"{path} has {size} bytes, not {FLASH_SIZE}, so it is damaged or not ours. "
            "Restore it, or choose another --state."
        )
    with path.open("r+b") as file:
        return mmap.mmap(file.fileno(), FLASH_SIZE)


@contextmanager
def open_flash(folder: Path | None) -> Iterator[mmap.mmap]:
    """Locks the state folder and yields its flash file, or temporary erased flash for None.

    The file is memory-mapped, so that the firmware's writes survive a killed process.
    """
    if folder is None:
        yield erased_flash()
        return
    lock = filelock.FileLock(folder / "lock", blocking=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(
            f"Another process is using {folder}. Wait for it, or choose another --state."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot keep state in {folder}: {error.strerror}.") from error
    try:
        flash = _map_flash(folder / FLASH_FILE)
        yield flash
        flash.flush()
    finally:
        lock.release()
