"""Scores the core's wave boundaries against a database that has them marked, such as LUDB."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb

from heartlock.datasets.aami import WINDOW_SECONDS
from heartlock.errors import InputError
from heartlock.model import blob, inputs
from heartlock.native.core_binding import WAVE_POINTS, CoreModel
from heartlock.records import recording
from heartlock.samples import RATE
from heartlock.util.progress import tracked

_WAVE_OF_SYMBOL = {"p": "p", "N": "qrs", "t": "t"}
_POINTS = [point for point in WAVE_POINTS if "_" in point]
_MILLISECONDS_PER_SECOND = 1000


@dataclass(frozen=True)
class PointScore:
    """The timing error of one fiducial point, such as the T wave's end."""

    marked: int
    found: int  # within 150 ms
    mean_ms: float | None  # of our time minus the mark's
    deviation_ms: float | None


def _marks(record: Path, lead: str) -> Iterator[tuple[str, float]]:
    """Yields each point and its time in seconds. LUDB marks a wave as `(`, a peak symbol, `)`."""
    try:
        file = wfdb.rdann(str(record.resolve()), lead)
    except Exception as error:  # wfdb raises many exception types on a damaged file
        raise InputError(f"Cannot read the marks {record}.{lead}: {error}.") from error
    symbols, times = ["", *file.symbol, ""], [0, *(file.sample / file.fs), 0]
    for index, symbol in enumerate(symbols):
        if wave := _WAVE_OF_SYMBOL.get(symbol):
            yield f"{wave}_peak", times[index]
            if symbols[index - 1] == "(":
                yield f"{wave}_onset", times[index - 1]
            if symbols[index + 1] == ")":
                yield f"{wave}_end", times[index + 1]


def marked_records(folder: Path, lead: str) -> list[Path]:
    """Returns the folder's records that have wave annotations for `lead`."""
    records = [path.with_suffix("") for path in sorted(folder.glob("*.hea"))]
    marked = [record for record in records if Path(f"{record}.{lead}").is_file()]
    if not marked:
        raise InputError(f"{folder} holds no WFDB records with wave marks in .{lead} files.")
    return marked


def score(records: list[Path], lead: str) -> dict[str, PointScore]:
    """Returns the score of each wave's onset, peak and end."""
    core_model = CoreModel(blob.pack(inputs.cutter((blob.CYCLE,), blob.Task.AUTHENTICATION)))
    marked: Counter[str] = Counter()
    errors: dict[str, list[float]] = defaultdict(list)
    for record in tracked(records, "Finding waves"):
        waves = core_model.waves(recording.read(record, recording.Selection(channel=lead)).samples)
        seconds = (waves.times[:, None] + waves.rows) / RATE
        for point, time in _marks(record, lead):
            marked[point] += 1
            error = min(seconds[:, WAVE_POINTS.index(point)] - time, key=abs, default=np.inf)
            if abs(error) <= WINDOW_SECONDS:
                errors[point].append(error * _MILLISECONDS_PER_SECOND)
    return {
        point: PointScore(
            marked[point],
            len(errors[point]),
            round(float(np.mean(errors[point])), 1) if errors[point] else None,
            round(float(np.std(errors[point])), 1) if errors[point] else None,
        )
        for point in _POINTS
    }
