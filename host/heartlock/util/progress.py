"""Progress of long jobs, on standard error."""

import sys
from collections.abc import Iterable, Sequence
from typing import TypeVar

from rich.console import Console
from rich.progress import track

T = TypeVar("T")


def tracked(items: Sequence[T], description: str) -> Iterable[T]:
    """Iterates with a progress bar in a terminal. Elsewhere, prints `description` once."""
    if sys.stderr.isatty():
        return track(items, description, console=Console(stderr=True), transient=True)
    print(description, file=sys.stderr, flush=True)
    return items
