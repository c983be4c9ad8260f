"""Logs as the CSV that Nordic's app exports. A sample that was lost has no row."""

import csv
import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from heartlock.errors import InputError
from heartlock.power.trace import CHANNELS, RATE, Block, Origin, Sink, Source

_TIME, _CURRENT, _LOGIC = "Timestamp(ms)", "Current(uA)", "D0-D7"
_ESTIMATED = "# Estimated on an emulator, not measured. It assumes:"
_ASSUMPTION = "# - "
_LOGIC_TEXTS = [f"{levels:0{CHANNELS}b}"[::-1] for levels in range(1 << CHANNELS)]
_ROWS_PER_BLOCK = 50_000
_LINE_MAX = 1000
_GAP_SAMPLES_MAX = 60 * RATE


@contextmanager
def writer(path: Path, origin: Origin) -> Iterator[Sink]:
    """Creates a CSV file, which must not exist, and yields a sink that appends to it."""
    written = 0

    def write(block: Block) -> None:
        nonlocal written
        kept = np.flatnonzero(~np.isnan(block.microamps))
        columns = (1000 * (written + kept) / origin.rate, block.microamps[kept], block.logic[kept])
        rows = zip(*(column.tolist() for column in columns), strict=True)
        file.write("".join(f"{ms:.2f},{ua:.3f},{_LOGIC_TEXTS[pins]}\n" for ms, ua, pins in rows))
        written += len(block)

    with path.open("x", encoding="utf-8", newline="") as file:
        if origin.source is Source.ESTIMATED:
            file.write(
                "\n".join([_ESTIMATED, *(_ASSUMPTION + each for each in origin.assumptions), ""])
            )
        file.write(f"{_TIME},{_CURRENT},{_LOGIC}\n")
        yield write


class _Columns:
    """The positions of a file's columns. Only the current column is required."""

    def __init__(self, names: list[str]) -> None:
        known = {name.strip().lower(): index for index, name in enumerate(names)}
        if _CURRENT.lower() not in known:
            raise ValueError(f"it has no column {_CURRENT}")
        self._current = known[_CURRENT.lower()]
        self._time = known.get(_TIME.lower())
        self._logic = known.get(_LOGIC.lower())
        self._pins = {pin: known[f"d{pin}"] for pin in range(CHANNELS) if f"d{pin}" in known}

    def milliseconds(self, rows: list[list[str]]) -> list[float] | None:
        return None if self._time is None else [float(row[self._time]) for row in rows]

    def block(self, rows: list[list[str]]) -> Block:
        microamps = np.array([row[self._current] or "nan" for row in rows], np.float32)
        if np.isinf(microamps).any():
            raise ValueError("it has an infinite current")
        logic = np.zeros(len(rows), np.uint8)
        if self._logic is not None:
            texts = np.array([row[self._logic].zfill(CHANNELS) for row in rows], f"U{CHANNELS}")
            is_high = texts.view("U1").reshape(-1, CHANNELS) == "1"
            logic = np.packbits(is_high, axis=1, bitorder="little")[:, 0]
        for pin, index in self._pins.items():
            logic |= np.array([row[index] == "1" for row in rows], np.uint8) << pin
        return Block(microamps, logic)


def _blocks(rows: Iterator[list[str]], columns: _Columns, rate: float) -> Iterator[Block]:
    last: int | None = None
    while batch := list(itertools.islice(rows, _ROWS_PER_BLOCK)):
        block, times = columns.block(batch), columns.milliseconds(batch)
        if times is None:
            yield block
            continue
        indices = np.rint(np.array(times) * rate / 1000)
        steps = np.diff(indices, prepend=indices[0] - 1 if last is None else last)
        if not np.all(steps >= 1) or steps.sum() > len(batch) + _GAP_SAMPLES_MAX:
            raise ValueError("its timestamps go back, or jump by over a minute")
        last, offsets = int(indices[-1]), np.cumsum(steps).astype(np.int64) - 1
        spread = Block(
            np.full(offsets[-1] + 1, np.nan, np.float32), np.zeros(offsets[-1] + 1, np.uint8)
        )
        spread.microamps[offsets], spread.logic[offsets] = block.microamps, block.logic
        yield spread


@contextmanager
def reader(path: Path) -> Iterator[tuple[Origin, Iterator[Block]]]:
    """Yields a CSV log's origin and blocks. The sample rate is inferred from the timestamps."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            lines = iter(lambda: file.readline(_LINE_MAX), "")
            comments = []
            while (line := next(lines, "")).startswith("#"):
                comments.append(line.rstrip())
            columns = _Columns(next(csv.reader([line]), []))
            rows = (row for row in csv.reader(lines) if row)
            first = list(itertools.islice(rows, _ROWS_PER_BLOCK))
            steps = np.diff(columns.milliseconds(first) or [])
            if len(steps) and not np.median(steps) > 0:
                raise ValueError("its timestamps do not go forwards")
            rate = float(f"{1000 / np.median(steps):.6g}") if len(steps) else RATE
            origin = Origin(
                Source.ESTIMATED if _ESTIMATED in comments else Source.MEASURED,
                rate,
                assumptions=tuple(
                    c.removeprefix(_ASSUMPTION) for c in comments if c.startswith(_ASSUMPTION)
                ),
            )
            yield origin, _blocks(itertools.chain(first, rows), columns, rate)
    except (ValueError, IndexError, csv.Error) as error:
        reason = (
            "a row is too short" if isinstance(error, IndexError) else str(error)[: _LINE_MAX // 10]
        )
        raise InputError(f"{path} is not a log of current in CSV: {reason}.") from error
