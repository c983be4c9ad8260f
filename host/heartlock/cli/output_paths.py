"""Guards the files that a command is asked to write."""

import os
from collections.abc import Callable
from pathlib import Path

from heartlock.errors import InputError
from heartlock.util import atomic_write


def check_free(path: Path, option: str, is_ours: Callable[[Path], bool]) -> None:
    """Refuses to replace a file unless this option wrote it. This protects users' records."""
    atomic_write.check_writable(path)
    if os.path.lexists(path) and (path.is_symlink() or not path.is_file() or not is_ours(path)):
        raise InputError(f"{path} exists already. Choose another name for {option}.")
