"""Distributes a log's samples to its totals, its output files and its plot."""

import math
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

from heartlock.errors import InputError
from heartlock.power import csv_files, plot, ppk2_files
from heartlock.power.totals import Totals
from heartlock.power.trace import Block, Origin, Sink
from heartlock.util import output_files, plot_formats

_READERS = {".csv": csv_files.reader, ".ppk2": ppk2_files.reader}
_WRITERS = {".csv": csv_files.writer, ".ppk2": ppk2_files.writer}


def check_outputs(files: Sequence[Path], picture: Path | None) -> None:
    """Raises InputError for an unusable output name. Call this before powering the target."""
    for path in files:
        if path.suffix.lower() not in _WRITERS:
            raise InputError(f"Cannot write {path}. --out takes a .csv or a .ppk2 file.")
    plot_formats.check_name(picture)
    output_files.check(*files, may_replace=False)  # a measurement cannot be made again
    output_files.check(picture)


def read(path: Path) -> AbstractContextManager[tuple[Origin, Iterator[Block]]]:
    """Opens a .csv or .ppk2 log, as a context that yields its origin and its blocks."""
    if path.suffix.lower() not in _READERS:
        raise InputError(f"Cannot read {path}. --from takes a .csv or a .ppk2 file.")
    return _READERS[path.suffix.lower()](path)


class Log:
    """Passes up to `seconds` of samples, which may be infinite, to `totals` and to each sink."""

    def __init__(self, origin: Origin, seconds: float, sinks: list[Sink]) -> None:
        self.totals = Totals(origin)
        self._sinks = [self.totals.add, *sinks]
        self._samples_left = round(seconds * origin.rate) if math.isfinite(seconds) else math.inf

    @property
    def is_full(self) -> bool:
        """Whether the requested duration has been logged."""
        return self._samples_left <= 0

    def add(self, block: Block) -> None:
        """Passes on a block, dropping any samples beyond the requested duration."""
        wanted = block.first(int(min(self._samples_left, len(block))))
        for sink in self._sinks if len(wanted) else ():
            sink(wanted)
        self._samples_left -= len(wanted)


@contextmanager
def keep(
    origin: Origin, seconds: float, files: Sequence[Path], picture: Path | None
) -> Iterator[Log]:
    """Yields a log that writes to `files`, and draws `picture` if the block ends normally.

    The files are complete and valid however the block ends.
    """
    drawing = plot.Picture()
    with ExitStack() as stack:
        sinks = []
        for path in files:
            draft = stack.enter_context(output_files.draft_of(path, is_log=True))
            sinks.append(stack.enter_context(_WRITERS[path.suffix.lower()](draft, origin)))
        log = Log(origin, seconds, [*sinks, drawing.add] if picture else sinks)
        yield log
    if picture and log.totals.samples:
        drawing.save(picture, log.totals)
