"""The reference annotations of a WFDB record."""

import math
from dataclasses import dataclass
from pathlib import Path

import wfdb

from heartlock.datasets.aami import CLASS_OF_SYMBOL, Beats, Span
from heartlock.errors import InputError


@dataclass(frozen=True)
class Annotations:
    """A record's reference beats and rhythms. Times are in seconds."""

    rate: float  # Hz
    beats: Beats
    symbols: list[str]  # each beat's WFDB symbol
    flutter: list[Span]  # ventricular flutter or fibrillation; an open span ends at infinity
    rhythms: list[tuple[str, Span]]  # WFDB rhythm names, such as AFIB


def _flutter(marks: list[tuple[float, str, str]]) -> list[Span]:
    spans: list[Span] = []
    for time, symbol, _ in marks:
        is_open = bool(spans) and spans[-1][1] == math.inf
        if symbol == "[" and not is_open:
            spans.append((time, math.inf))
        elif symbol == "]" and is_open:
            spans[-1] = (spans[-1][0], time)
    return spans


def _rhythms(marks: list[tuple[float, str, str]]) -> list[tuple[str, Span]]:
    changes = [(time, note) for time, symbol, note in marks if symbol == "+" and note[:1] == "("]
    ends = [time for time, _ in changes[1:]] + [math.inf]
    return [
        (note.strip("(\0"), (start, end)) for (start, note), end in zip(changes, ends, strict=False)
    ]


def read(record: Path) -> Annotations:
    """Reads the `.atr` file of a record, whose path has no suffix."""
    try:
        file = wfdb.rdann(str(record.resolve()), "atr")
        times = (file.sample / file.fs).tolist()
    except Exception as error:  # wfdb raises many exception types on a damaged file
        raise InputError(f"Cannot read the annotations {record}.atr: {error}.") from error
    marks = list(zip(times, file.symbol, file.aux_note, strict=True))
    beats = [(time, symbol) for time, symbol, _ in marks if symbol in CLASS_OF_SYMBOL]
    symbols = [symbol for _, symbol in beats]
    classes = [CLASS_OF_SYMBOL[symbol] for symbol in symbols]
    return Annotations(
        float(file.fs),
        Beats([time for time, _ in beats], classes),
        symbols,
        _flutter(marks),
        _rhythms(marks),
    )
