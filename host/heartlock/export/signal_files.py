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
from heartlock.util import output_files

EDF_SUFFIX = ".edf"
WFDB_SUFFIXES = (".hea", ".dat", ".atr")
NOTE_SYMBOL = '"'
FIRST_NOTE_SAMPLE = 1  # wfdb.rdann treats a note at sample 0 as a header, and drops it

_CHANNEL = "ECG"
_MICROVOLTS_PER_MILLIVOLT = 1000
_INT16 = np.iinfo(np.int16)
_INT32 = np.iinfo(np.int32)


class WfdbAnnotation(NamedTuple):
    """One WFDB annotation."""

    sample: int
    symbol: str
    text: str = ""
    subtype: int = 0


@dataclass(frozen=True)
class Note:
    """A text annotation at one sample, or over `length` samples."""

    time: int  # a sample index
    text: str
    length: int | None = None


@dataclass(frozen=True)
class Annotated:
    """An ECG in microvolts, with the beats and notes to write beside it."""

    samples: Samples
    beats: Sequence[tuple[int, str]]  # the sample index and class of each beat
    notes: Sequence[Note] = ()
    start: datetime | None = None  # in UTC
    serial: str | None = None  # of the device that recorded it


def files_of(path: Path) -> list[Path]:
    """Returns the files that `write` may create: one .edf file, or else a WFDB record's."""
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
    """Writes EDF+ if `path` ends in .edf, otherwise WFDB. Returns the files written."""
    main, *others = files_of(path)
    with output_files.draft_of(main) as draft:
        if others:
            _write_wfdb(draft.with_suffix(""), ecg)
        else:
            _write_edf(draft, ecg)
    return [file for file in (main, *others) if file.exists()]


def write_annotations(draft: Path, annotations: Sequence[WfdbAnnotation], rate: float) -> None:
    """Writes a WFDB annotation file. Annotations at the same sample keep their order.

    `draft` must be in a temporary folder. `rate` is the annotated record's, in Hz.
    """
    import wfdb

    in_order = sorted(annotations, key=lambda annotation: annotation.sample)
    samples, symbols, texts, subtypes = zip(*in_order, strict=True)
    # wfdb refuses to write some names that it can read, such as those with a space or a digit.
    # So write under a fixed name, then rename.
    record, extension = "draft", "new"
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
    """Writes one ADC unit per microvolt. The format's lowest value means a missing sample."""
    import wfdb

    is_real = ecg.samples > END
    fits = np.abs(ecg.samples[is_real]).max(initial=0) <= _INT16.max
    kind = _INT16 if fits else _INT32
    comments = ["The annotations are Heartlock's own, not a person's. Times are in UTC."]
    if ecg.serial:
        comments.append(f"Device serial number: {ecg.serial}")
    wfdb.wrsamp(
        record.name,
        RATE,
        ["mV"],
        [_CHANNEL],
        d_signal=np.where(is_real, ecg.samples, kind.min).astype(np.int64)[:, None],
        fmt=[str(kind.bits)],
        adc_gain=[_MICROVOLTS_PER_MILLIVOLT],
        baseline=[0],
        comments=comments,
        base_datetime=ecg.start and ecg.start.replace(tzinfo=None),
        write_dir=str(record.parent),
    )
    annotations = []
    for note in ecg.notes:
        annotations.append(
            WfdbAnnotation(max(note.time, FIRST_NOTE_SAMPLE), NOTE_SYMBOL, note.text)
        )
        if note.length and note.time + note.length < len(ecg.samples):
            annotations.append(
                WfdbAnnotation(note.time + note.length, NOTE_SYMBOL, f"end of {note.text}")
            )
    annotations += [WfdbAnnotation(time, label) for time, label in ecg.beats]
    if annotations:
        write_annotations(record.with_suffix(WFDB_SUFFIXES[-1]), annotations, RATE)


def _missing_stretches(is_real: NDArray[np.bool_]) -> list[Note]:
    edges = np.flatnonzero(np.diff(np.concatenate([[True], is_real, [True]])))
    return [Note(int(start), "no signal", int(end - start)) for start, end in edges.reshape(-1, 2)]


def _write_edf(path: Path, ecg: Annotated) -> None:
    """Writes one ADC unit per microvolt, unless the signal spans more than 65 mV.

    EDF holds whole seconds and has no value for a missing sample, so padding and gaps are filled
    with the median and annotated.
    """
    import edfio

    samples = np.pad(ecg.samples, (0, -len(ecg.samples) % RATE), constant_values=END)
    is_real = samples > END
    real = samples[is_real] if is_real.any() else np.zeros(1, np.int32)
    lowest = int(real.min())
    highest = max(int(real.max()), lowest + _INT16.max - _INT16.min)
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
            startdate=ecg.start and ecg.start.date(),
            equipment_code="Heartlock",
            additional=[f"serial={ecg.serial}"] if ecg.serial else [],
        ),
        starttime=ecg.start.time() if ecg.start else None,
        annotations=[
            edfio.EdfAnnotation(note.time / RATE, note.length and note.length / RATE, note.text)
            for note in notes
        ],
    ).write(path)
