"""Counts what has been downloaded, and shows it on standard error."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from rich import filesize
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeRemainingColumn


class Meter:
    """Download progress. The bar counts files, because the list of checksums gives no sizes."""

    def __init__(self) -> None:
        self.bytes = 0
        self._lock = threading.Lock()
        self._shares: dict[str, float] = {}
        self._progress = Progress(
            "{task.description}",
            BarColumn(),
            TaskProgressColumn(),
            "{task.fields[size]}",
            TimeRemainingColumn(),
            console=Console(stderr=True),
            transient=True,
        )
        self._task = self._progress.add_task("", size="")

    @contextmanager
    def showing(self, files: int) -> Iterator[None]:
        """Shows a bar in a terminal while the block runs; otherwise prints one line."""
        description = f"Downloading {files:,} {'file' if files == 1 else 'files'}"
        self._progress.update(self._task, description=description, total=files)
        if sys.stderr.isatty():
            with self._progress:
                yield
        else:
            print(description, file=sys.stderr, flush=True)
            yield

    def add(self, name: str, size: int, share: float) -> None:
        """Counts `size` more bytes of file `name`, of which `share` (0 to 1) has now arrived."""
        with self._lock:
            self.bytes += size
            gain = share - self._shares.get(name, 0)
            self._shares[name] = share
            self._progress.update(self._task, advance=gain, size=filesize.decimal(self.bytes))
