"""The kinds of file that `--plot` can draw."""

from pathlib import Path

from heartlock.errors import InputError

_SUFFIXES = (".png", ".svg", ".pdf")


def check_name(picture: Path | None) -> None:
    """Raises InputError if `picture` is given and its suffix is not a supported format."""
    if picture and picture.suffix.lower() not in _SUFFIXES:
        raise InputError(
            f"Cannot draw {picture}. --plot must end in one of {', '.join(_SUFFIXES)}."
        )
