"""Formats text from a user's file for messages."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from heartlock.errors import HeartlockError, InputError
from heartlock.util.formatting import printable

_QUOTED_MAX = 60
_LISTED_MAX = 16


def harmless(text: str) -> str:
    """Replaces unprintable characters, so that the text cannot control a terminal."""
    return printable(text).replace("\n", "?")


def shortened(text: str) -> str:
    """Cuts long text, and marks the cut with an ellipsis."""
    return text if len(text) <= _QUOTED_MAX else f"{text[:_QUOTED_MAX]}..."


def quoted(text: str) -> str:
    """Shortens and quotes the text, with control characters escaped."""
    return repr(shortened(text))


def listed(items: Sequence[str]) -> str:
    """Joins the first items with commas, and counts the rest."""
    rest = len(items) - _LISTED_MAX
    return ", ".join(items[:_LISTED_MAX]) + (f" and {rest} more" if rest > 0 else "")


def counted(count: int, noun: str) -> str:
    """Returns a count with its noun, such as `1 gap` or `2 gaps`."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


@contextmanager
def damage_reported(name: str, kind: str) -> Iterator[None]:
    """Turns whatever a library raises on a damaged file into an InputError."""
    try:
        yield
    except (HeartlockError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in polars is no Exception
        raise InputError(
            f"{name} is a damaged or cut-off {kind}: {quoted(str(error))}. Copy or save it again."
        ) from error
