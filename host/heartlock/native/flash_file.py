"""The stored data of `emu` and `native`: the bytes that a board would have in flash."""

import mmap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock
import platformdirs

from heartlock.errors import InputError

FLASH_SIZE = 640 * 1024  # bytes
DIARY_SIZE = 128 * 1024
ERASED = b"\xff"

FLASH_FILE = "flash.bin"
DIARY_FILE = "diary.bin"
UPLOADED_IMAGE_FILE = "firmware.elf"

_SEGMENT_MARK = b"HLLG"


class Flash(mmap.mmap):
    """The flash that holds strips and users, with the diary's flash as `diary`.

    The diary has a file of its own, so that flash.bin keeps the size that earlier releases expect.
    """

    diary: mmap.mmap


def default_folder() -> Path:
    """Returns the state folder that `emu` and `native` use without --state."""
    return platformdirs.user_data_path("heartlock", appauthor=False) / "state"


def default_wearable_folder() -> Path:
    """Returns the default for `emu-wearable`, separate because bench builds refuse its data."""
    return default_folder().with_name("wearable")


def erased_flash() -> Flash:
    """Returns erased flash that exists only in memory."""
    flash = Flash(-1, FLASH_SIZE)
    flash.diary = mmap.mmap(-1, DIARY_SIZE)
    for part in (flash, flash.diary):
        part[:] = ERASED * len(part)
    return flash


def replace_file(path: Path, data: bytes) -> None:
    """Replaces a file atomically, with one that only its owner may read."""
    draft = path.with_suffix(".new")
    draft.touch(mode=0o600)
    draft.write_bytes(data)
    draft.replace(path)


class CutOffError(InputError):
    """A state folder's file is shorter than its flash."""

    def __init__(self, path: Path, size: int) -> None:
        super().__init__(
            f"{path} has been cut off: it has {path.stat().st_size} bytes, not {size}. Restore it, "
            "or start afresh with `host erase`."
        )
        self.folder = path.parent


def discard(folder: Path) -> None:
    """Replaces a state folder's flash by erased flash. The file with the lock goes last."""
    with filelock.FileLock(folder / "lock"):
        replace_file(folder / DIARY_FILE, ERASED * DIARY_SIZE)
        replace_file(folder / FLASH_FILE, ERASED * FLASH_SIZE)


def _could_be_flash(data: bytes) -> bool:
    return _SEGMENT_MARK in data or not data.strip(ERASED)


def _prepare_file(path: Path, size: int) -> None:
    if not path.exists():
        replace_file(path, ERASED * size)
    found = path.stat().st_size
    if found < size and _could_be_flash(path.read_bytes()):
        raise CutOffError(path, size)
    if found != size:
        raise InputError(
            f"{path} has {found} bytes, not {size}, so it is damaged or not ours. "
            "Restore it, or choose another --state."
        )


def _map_flash(folder: Path) -> Flash:
    _prepare_file(folder / FLASH_FILE, FLASH_SIZE)
    _prepare_file(folder / DIARY_FILE, DIARY_SIZE)
    with (folder / FLASH_FILE).open("r+b") as file, (folder / DIARY_FILE).open("r+b") as diary:
        flash = Flash(file.fileno(), FLASH_SIZE)
        flash.diary = mmap.mmap(diary.fileno(), DIARY_SIZE)
    return flash


@contextmanager
def open_flash(folder: Path | None) -> Iterator[Flash]:
    """Locks the state folder and yields its flash, or temporary erased flash for None.

    The files are memory-mapped, so that the firmware's writes survive a killed process.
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
        flash = _map_flash(folder)
        yield flash
        flash.flush()
        flash.diary.flush()
    finally:
        lock.release()
