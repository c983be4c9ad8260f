"""Writes the device's samples and annotations as WFDB and as EDF+."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heartlock.errors import InputError
from heartlock.samples import END, RATE, Samples
from heartlock.util import atomic_write

EDF_SUFFIX = ".edf"
WFDB_SUFFIXES = (".hea", ".dat", ".atr")
NOTE_SYMBOL = '"'
FIRST_NOTE_SAMPLE = 1  # wfdb.rdann takes a note at 0 for part of the heading, and leaves it out

_CHANNEL = "ECG"
_MICROVOLTS_PER_MILLIVOLT = 1000
_SHORT = np.iinfo(np.int16)
_LONG = np.iinfo(np.int32)


class Mark(NamedTuple):
    """One WFDB annotation."""

    sample: int
    symbol: str
    text: str = ""
    subtype: int = 0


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
    main, *others = files_of(path)
    with atomic_write.drafts_for(main) as drafts:
        if others:
            _write_wfdb(drafts / main.stem, ecg)
        else:
            _write_edf(drafts / main.name, ecg)
    return [file for file in (main, *others) if file.exists()]


def write_marks(draft: Path, marks: Sequence[Mark], rate: float) -> None:
    """Into a folder of drafts. Marks at the same sample keep their order."""
    import wfdb

    samples, symbols, texts, subtypes = zip(*sorted(marks, key=lambda m: m.sample), strict=True)
    # wfdb reads many names that it will not write, such as those with a space or a digit.
    record, extension = "marks", "new"
    wfdb.wrann(
        record,
        extension,
        np.array(samples),
        list(symbols),
        subtype=np.array(subtypes),
        aux_note=list(texts),
        fs=rate,
        write_dir=str(draft.parent),
    )
    draft.with_name(f"{record}.{extension}").replace(draft)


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
        adc_gain=[_MICROVOLTS_PER_MILLIVOLT],
        baseline=[0],
        comments=["The annotations are Heartlock's own, not a person's. Times are in UTC."],
        base_datetime=ecg.start and ecg.start.replace(tzinfo=None),
        write_dir=str(record.parent),
    )
    marks = []
    for note in ecg.notes:
        marks.append(Mark(max(note.time, FIRST_NOTE_SAMPLE), NOTE_SYMBOL, note.text))
        if note.length and note.time + note.length < len(ecg.samples):
            marks.append(Mark(note.time + note.length, NOTE_SYMBOL, f"end of {note.text}"))
    marks += [Mark(time, label) for time, label in ecg.beats]
    if marks:
        write_marks(record.with_suffix(WFDB_SUFFIXES[-1]), marks, RATE)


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
