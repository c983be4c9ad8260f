"""The stored data of `emu` and `native`: the bytes that a board would have in flash."""

import mmap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock
import platformdirs

from heartlock.errors import InputError

FLASH_SIZE = 640 * 1024
ERASED = b"\xff"

FLASH_FILE = "flash.bin"
UPLOADED_IMAGE_FILE = "firmware.elf"


def default_folder() -> Path:
    return platformdirs.user_data_path("heartlock", appauthor=False) / "state"


def default_wearable_folder() -> Path:
    """Apart, because a bench build refuses what a wearable has stored."""
    return default_folder().with_name("wearable")


def erased_flash() -> mmap.mmap:
    flash = mmap.mmap(-1, FLASH_SIZE)
    flash[:] = ERASED * FLASH_SIZE
    return flash


def replace_file(path: Path, data: bytes) -> None:
    """Leaves the old file or the new one, never half of either. Only its owner may read it."""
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
    """Maps the file, so that what the firmware has written outlives a killed process.

    With no folder it is erased flash that is not kept.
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
