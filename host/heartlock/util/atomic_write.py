"""Writes files whole or not at all."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from heartlock.errors import InputError

_DRAFT_PREFIX = ".heartlock-"


def check_writable(path: Path) -> None:
    """Raises InputError unless `path` could be created. Leaves no file or folder behind."""
    try:
        folder = next(parent for parent in path.resolve().parents if parent.exists())
        with tempfile.TemporaryDirectory(prefix=_DRAFT_PREFIX, dir=folder) as trial:
            Path(trial, path.name).touch()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error


def is_marked(path: Path, mark: str, within: int) -> bool:
    """Whether `mark` occurs in the first `within` bytes of the file."""
    with path.open("rb") as file:
        return mark.encode() in file.read(within)


@contextmanager
def drafts_for(path: Path) -> Iterator[Path]:
    """Yields a temporary folder in which to write `path` and its companion files, by name.

    The files are moved into `path`'s folder only if the block succeeds.
    """
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=_DRAFT_PREFIX, dir=path.parent) as drafts:
            yield Path(drafts)
            # Move `path` last, so that it never exists without its companion files.
            for draft in sorted(Path(drafts).iterdir(), key=lambda file: file.name == path.name):
                draft.replace(path.with_name(draft.name))
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
