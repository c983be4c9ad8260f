"""The one writer of a command's files. It is atomic, and replaces only what Heartlock wrote."""

import filecmp
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from heartlock.errors import InputError
from heartlock.util import ownership
from heartlock.util.interrupt import ctrl_c_deferred

_DRAFT_PREFIX = ".heartlock-"


class NotOursError(InputError):
    """A file is in the way that Heartlock did not write, or that has been edited since."""

    def __init__(self, path: Path) -> None:
        super().__init__(
            f"{path} exists already, and is not as Heartlock wrote it. Move it away, or choose "
            "another name."
        )


def check(*paths: Path | None, may_replace: bool = True) -> None:
    """Raises InputError unless each path could be written. Call this before any long work."""
    given = [path for path in paths if path]
    for path in given:
        try:
            folder = next(parent for parent in path.resolve().parents if parent.exists())
            with tempfile.TemporaryDirectory(prefix=_DRAFT_PREFIX, dir=folder) as trial:
                Path(trial, path.name).touch()
        except OSError as error:
            raise InputError(
                f"Cannot write {path}: {error.strerror}. Choose another place."
            ) from error
        if os.path.lexists(path) and not may_replace:
            raise InputError(f"{path} exists already. Choose another name.")
        if os.path.lexists(path) and not ownership.is_ours(path):
            raise NotOursError(path)
        if [each.resolve() for each in given].count(path.resolve()) > 1:
            raise InputError(f"Two options would both write {path}. Give each its own name.")


def _move_into_place(drafts: Path, main: Path, source: Path | None) -> None:
    # `main` comes last, so that it never exists without its companion files.
    in_order = sorted(drafts.iterdir(), key=lambda draft: draft.name == main.name)
    moves = {draft: main.with_name(draft.name) for draft in in_order}
    for draft, path in moves.items():
        is_same = path.is_file() and filecmp.cmp(draft, path, shallow=False)
        if os.path.lexists(path) and not (is_same or path == source or ownership.is_ours(path)):
            raise NotOursError(path)
    for draft, path in moves.items():
        if not path.is_file() or not filecmp.cmp(draft, path, shallow=False):
            draft.replace(path)
            if path != source:
                ownership.note_written(path)


@contextmanager
def draft_of(path: Path, *, is_log: bool = False, source: Path | None = None) -> Iterator[Path]:
    """Yields a temporary path of the same name. Companion files may be written beside it.

    All are moved into place if the block succeeds or, for a log, however it ends. `source` is a
    file that the draft was made from, and that it may therefore replace.
    """
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=_DRAFT_PREFIX, dir=path.parent) as drafts:
            is_wanted = is_log
            try:
                yield Path(drafts, path.name)
                is_wanted = True
            finally:
                if is_wanted:
                    with ctrl_c_deferred():
                        _move_into_place(Path(drafts), path, source)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error


def write(path: Path, contents: str | bytes, *, source: Path | None = None) -> None:
    """Writes bytes, or text as UTF-8."""
    data = contents.encode(errors="backslashreplace") if isinstance(contents, str) else contents
    with draft_of(path, source=source) as draft:
        draft.write_bytes(data)
