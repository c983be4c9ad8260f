"""Text from a file, made fit for a message."""

from collections.abc import Sequence

_QUOTED_MAX = 60
_LISTED_MAX = 16


def harmless(text: str) -> str:
    """One line that cannot drive a terminal."""
    return "".join(char if char.isprintable() else "?" for char in text)


def shortened(text: str) -> str:
    return text if len(text) <= _QUOTED_MAX else f"{text[:_QUOTED_MAX]}..."


def quoted(text: str) -> str:
    return repr(shortened(text))


def listed(items: Sequence[str]) -> str:
    rest = len(items) - _LISTED_MAX
    return ", ".join(items[:_LISTED_MAX]) + (f" and {rest} more" if rest > 0 else "")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
