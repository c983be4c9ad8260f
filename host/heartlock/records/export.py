"""Writes the device's samples and annotations as WFDB and as EDF+."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from heartlock.errors import InputError
from heartlock.samples import END, RATE, Samples

EDF_SUFFIX = ".edf"
WFDB_SUFFIXES = (".hea", ".dat", ".atr")

_CHANNEL = "ECG"
_MICROVOLTS_A_MILLIVOLT = 1000
_NOTE_SYMBOL = '"'
_SHORT = np.iinfo(np.int16)
_LONG = np.iinfo(np.int32)


@dataclass(frozen=True)
class Note:
    time: int  # in samples, as is the length
    text: str
    length: int | None = None


@dataclass(frozen=True)
class Annotated:
    samples: Samples
    beats: Sequence[tuple[int, str]]  # each one's time and class
    notes: Sequence[Note] = ()
    start: datetime | None = None  # in UTC


def files_of(path: Path) -> list[Path]:
    """Those that `write` may make. Any name but one that ends in .edf is a WFDB record's."""
    if path.suffix.lower() == EDF_SUFFIX:
        return [path]
    record = path.with_suffix("") if path.suffix.lower() in WFDB_SUFFIXES else path
    if not re.fullmatch(r"[A-Za-z0-9_-]+", record.name):
        raise InputError(
            f"Cannot save as {path}. Name an .edf file, or a WFDB record in letters, digits, "
            "- and _."
        )
    return [record.with_suffix(suffix) for suffix in WFDB_SUFFIXES]


def write(path: Path, ecg: Annotated) -> list[Path]:
    files = files_of(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    if len(files) == 1:
        _write_edf(path, ecg)
    else:
        _write_wfdb(files[0].with_suffix(""), ecg)
    return [file for file in files if file.exists()]


def _write_wfdb(record: Path, ecg: Annotated) -> None:
    """A count is a microvolt, and a format's lowest value is its mark for a missing sample."""
    import wfdb

    is_real = ecg.samples > END
    fits = np.abs(ecg.samples[is_real]).max(initial=0) <= _SHORT.max
    kind = _SHORT if fits else _LONG
    wfdb.wrsamp(
        record.name,
        RATE,
        ["mV"],
        [_CHANNEL],
        d_signal=np.where(is_real, ecg.samples, kind.min).astype(np.int64)[:, None],
        fmt=[str(kind.bits)],
        adc_gain=[_MICROVOLTS_A_MILLIVOLT],
        baseline=[0],
        comments=["The annotations are Heartlock's own, not a person's. Times are in UTC."],
        base_datetime=ecg.start and ecg.start.replace(tzinfo=None),
        write_dir=str(record.parent),
    )
    marks = [(time, label, "") for time, label in ecg.beats]
    for note in ecg.notes:
        marks.append((note.time, _NOTE_SYMBOL, note.text))
        if note.length and note.time + note.length < len(ecg.samples):
            marks.append((note.time + note.length, _NOTE_SYMBOL, f"end of {note.text}"))
    if marks:
        times, symbols, texts = zip(*sorted(marks), strict=True)
        wfdb.wrann(
            record.name,
            WFDB_SUFFIXES[-1].lstrip("."),
            np.array(times),
            list(symbols),
            aux_note=list(texts),
            fs=RATE,
            write_dir=str(record.parent),
        )


def _missing_stretches(is_real: NDArray[np.bool_]) -> list[Note]:
    edges = np.flatnonzero(np.diff(np.concatenate([[True], is_real, [True]])))
    return [Note(int(start), "no signal", int(end - start)) for start, end in edges.reshape(-1, 2)]


def _write_edf(path: Path, ecg: Annotated) -> None:
    """EDF has whole seconds and no mark for a missing sample, so those are filled and annotated.

    A count is a microvolt unless the signal spans more than 65 mV.
    """
    import edfio

    samples = np.pad(ecg.samples, (0, -len(ecg.samples) % RATE), constant_values=END)
    is_real = samples > END
    real = samples[is_real] if is_real.any() else np.zeros(1, np.int32)
    lowest = int(real.min())
    highest = max(int(real.max()), lowest + _SHORT.max - _SHORT.min)
    signal = edfio.EdfSignal(
        np.where(is_real, samples, round(np.median(real))).astype(float),
        RATE,
        label=_CHANNEL,
        physical_dimension="uV",
        physical_range=(lowest, highest),
    )
    notes = [*(Note(*beat) for beat in ecg.beats), *ecg.notes, *_missing_stretches(is_real)]
    edfio.Edf(
        [signal],
        recording=edfio.Recording(
            startdate=ecg.start and ecg.start.date(), equipment_code="Heartlock"
        ),
        starttime=ecg.start.time() if ecg.start else None,
        annotations=[
            edfio.EdfAnnotation(note.time / RATE, note.length and note.length / RATE, note.text)
            for note in notes
        ],
    ).write(path)
