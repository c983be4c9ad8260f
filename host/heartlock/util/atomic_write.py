"""Writes files whole or not at all."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from heartlock.errors import InputError

_DRAFT_PREFIX = ".heartlock-"


def check_writable(path: Path) -> None:
    """Tries its folder, or the one that this would be made in, and leaves nothing behind."""
    try:
        folder = next(parent for parent in path.resolve().parents if parent.exists())
        with tempfile.TemporaryDirectory(prefix=_DRAFT_PREFIX, dir=folder) as trial:
            Path(trial, path.name).touch()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error


def is_marked(path: Path, mark: str, within: int) -> bool:
    """Whether the mark is among a file's first bytes."""
    with path.open("rb") as file:
        return mark.encode() in file.read(within)


@contextmanager
def drafts_for(path: Path) -> Iterator[Path]:
    """Gives a folder to write `path` in, and any files that go with it, under their own names.

    They are moved into place only if the block succeeds.
    """
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=_DRAFT_PREFIX, dir=path.parent) as drafts:
            yield Path(drafts)
            # `path` goes last, so that whoever finds it finds the others too.
            for draft in sorted(Path(drafts).iterdir(), key=lambda file: file.name == path.name):
                draft.replace(path.with_name(draft.name))
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
