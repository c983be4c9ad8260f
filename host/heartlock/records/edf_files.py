"""Reads EDF and BDF files, with their + extensions.

edfio would load a whole BDF file, or map a whole EDF one. To limit memory, this module works out
the size of a data record, and gives edfio the header with a few records at a time.
"""

import functools
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from heartlock.errors import InputError
from heartlock.records import channels, units
from heartlock.records.series import Gap, Lazy, describe_gaps, with_gaps
from heartlock.records.signal import RATE_MIN, Series, Signal, Values
from heartlock.records.wording import damage_reported

SUFFIXES = (".edf", ".bdf")

_BDF_MARK = b"\xffBIOSEMI"
_EDF_START = re.compile(rb"0 {7}[^\r\n]{160}\d\d.\d\d.")
_EDF_SAMPLE_BYTES = 2
_BDF_SAMPLE_BYTES = 3

# The header has one general block, then a block's worth for each signal, grouped by field.
_BLOCK_BYTES = 256
_RECORDING = slice(88, 168)
_START = slice(168, 184)
_HEADER_BYTES = slice(184, 192)
_KIND = slice(192, 236)
_RECORD_COUNT = slice(236, 244)
_SIGNAL_COUNT = slice(252, 256)
_FIELD_BYTES = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_BYTES_BEFORE_COUNTS, _COUNT_BYTES = sum(_FIELD_BYTES[:-2]), _FIELD_BYTES[-2]

_BATCH_BYTES = 1 << 20
_RATE_DECIMALS = 6

_ONSET = re.compile(rb"[+-]\d+(\.\d*)?")
# The format has no mark for a missing sample, so our own files fill and annotate them.
_OUR_EQUIPMENT = b"Heartlock"
_NO_SIGNAL = re.compile(rb"\+([\d.]+)\x15([\d.]+)\x14no signal\x14")


def is_edf(start: bytes) -> bool:
    """Whether a file's first bytes are those of EDF or BDF."""
    return start.startswith(_BDF_MARK) or bool(_EDF_START.match(start))


@dataclass(frozen=True)
class _File:
    path: Path
    name: str
    header: bytes
    start: int  # of the first data record
    record_bytes: int
    annotation_bytes: slice | None  # where the annotations lie in a data record
    records: int  # complete data records in the file

    def batches(self, first: int, stop: int) -> Iterator[bytes]:
        count = max(_BATCH_BYTES // self.record_bytes, 1)
        with self.path.open("rb") as file:
            file.seek(self.start + first * self.record_bytes)
            for record in range(first, stop, count):
                yield file.read(min(count, stop - record) * self.record_bytes)

    def parse(self, records: bytes) -> Any:
        import edfio

        read = edfio.read_bdf if self.header.startswith(_BDF_MARK) else edfio.read_edf
        with warnings.catch_warnings(action="ignore"):  # the header's record count differs
            return read(self.header + records, header_encoding="latin-1")

    def annotations(self) -> Iterator[bytes]:
        """Yields the annotation bytes of each data record."""
        if self.annotation_bytes:
            for batch in self.batches(0, self.records):
                rows = np.frombuffer(batch, np.uint8).reshape(-1, self.record_bytes)
                yield from map(bytes, rows[:, self.annotation_bytes])


def _without_signal(header: bytes, index: int) -> bytes:
    """Removes one signal from the header, whose fields each hold every signal's in turn."""
    count = len(header) // _BLOCK_BYTES - 1
    kept, start = bytearray(header[:_BLOCK_BYTES]), _BLOCK_BYTES
    for size in _FIELD_BYTES:
        field, start = header[start : start + count * size], start + count * size
        kept += field[: index * size] + field[(index + 1) * size :]
    kept[_SIGNAL_COUNT], kept[_HEADER_BYTES] = b"%-4d" % (count - 1), b"%-8d" % len(kept)
    return bytes(kept)


def _open(path: Path, name: str) -> _File:
    """Mends what recorders get wrong: numbers with commas or left blank, and empty signals."""
    with path.open("rb") as file:
        header = file.read(_BLOCK_BYTES).replace(b"\0", b" ")
        count = int(header[_SIGNAL_COUNT])
        header += file.read(_BLOCK_BYTES * max(count, 0)).replace(b"\0", b" ")
    start = _BLOCK_BYTES * (count + 1)
    if count < 1 or not len(header) == start >= int(header[_HEADER_BYTES].strip() or 0):
        raise ValueError("its header has the wrong length")
    mended = bytearray(re.sub(rb"(?<=\d),(?=\d)", b".", header))
    mended[_HEADER_BYTES] = b"%-8d" % start
    mended[_RECORD_COUNT] = b"%-8s" % (mended[_RECORD_COUNT].strip() or b"-1")
    header = bytes(mended)

    sample_bytes = _BDF_SAMPLE_BYTES if header.startswith(_BDF_MARK) else _EDF_SAMPLE_BYTES
    record_bytes, annotation_bytes, fields = 0, None, header[_BLOCK_BYTES:]
    empty: list[int] = []
    for index in range(count):
        label = fields[index * _FIELD_BYTES[0] :][: _FIELD_BYTES[0]]
        samples = int(fields[count * _BYTES_BEFORE_COUNTS + index * _COUNT_BYTES :][:_COUNT_BYTES])
        if samples < 1:
            empty.insert(0, index)
        elif label.rstrip().endswith(b"DF Annotations") and not annotation_bytes:
            annotation_bytes = slice(record_bytes, record_bytes + samples * sample_bytes)
        record_bytes += max(samples, 0) * sample_bytes
    records = (path.stat().st_size - start) // record_bytes
    header = functools.reduce(_without_signal, empty, header)
    return _File(path, name, header, start, record_bytes, annotation_bytes, records)


def _text(field: str) -> str:
    """Repairs µ in a header field. The standard says ASCII, but files use Latin-1 and UTF-8."""
    return field.replace("Âµ", "µ").replace("Î¼", "µ").strip(" \0")


def _choose(signals: list[Any], names: list[str], name: str) -> int:
    fast = [index for index, each in enumerate(signals) if each.sampling_frequency >= RATE_MIN]
    every = list(range(len(signals)))
    transducers = [each.transducer_type for each in signals]
    for texts, among in ((names, fast), (transducers, fast), (names, every)):
        if (named := channels.ecg_channel([texts[index] for index in among])) is not None:
            return among[named]
    candidates = fast or every
    if len(candidates) > 1:
        raise channels.cannot_tell(name, "channel", names)
    return candidates[0]


def _values(file: _File, index: int, per_record: int, rate: float) -> Series:
    filled = _filled_stretches(file, rate)

    def read(first: int, stop: int) -> Values:
        first_record, skipped = divmod(first, per_record)
        batches = file.batches(first_record, -(-stop // per_record))
        with warnings.catch_warnings(action="ignore"):  # edfio warns of uncalibrated signals
            parts = [file.parse(batch).signals[index].data for batch in batches]
        values: Values = np.concatenate(parts)[skipped : skipped + stop - first]
        for start, end in filled:
            values[max(start - first, 0) : max(end - first, 0)] = np.nan
        return values

    return Lazy(file.records * per_record, read)


def _filled_stretches(file: _File, rate: float) -> list[tuple[int, int]]:
    if _OUR_EQUIPMENT not in file.header[_RECORDING]:
        return []
    stretches, origin = [], None
    for annotations in file.annotations():
        origin = _onset(annotations) if origin is None else origin
        for onset, duration in _NO_SIGNAL.findall(annotations):
            start = round((float(onset) - origin) * rate)
            stretches.append((start, start + round(float(duration) * rate)))
    return stretches


def _onset(annotations: bytes) -> float:
    match = _ONSET.match(annotations)
    return float(match[0] if match else b"")


def _interruptions(file: _File, per_record: int, rate: float) -> list[Gap]:
    """Finds the gaps of a discontinuous file from its data records' onsets."""
    if b"DF+D" not in file.header[_KIND] or not file.annotation_bytes or not file.records:
        return []
    onsets = np.array([_onset(annotations) for annotations in file.annotations()])
    lags = np.rint((onsets - onsets[0]) * rate) - np.arange(len(onsets)) * per_record
    # Rounded onsets may be a sample out either way.
    if (np.diff(lags) < -1).any():
        raise InputError(f"The data records of {file.name} run backwards. Export it again.")
    lengths = np.diff(np.maximum.accumulate(lags))
    if not lengths.sum() < np.iinfo(np.int64).max / 2:
        raise ValueError("its times are too far apart")
    records = np.flatnonzero(lengths > 1)
    return [Gap(int(record + 1) * per_record, int(lengths[record])) for record in records]


def _began(header: bytes) -> datetime | None:
    try:
        return datetime.strptime(header[_START].decode(), "%d.%m.%y%H.%M.%S")
    except ValueError:
        return None


def _signal(file: _File, channel: str | None) -> Signal:
    signals = list(file.parse(b"").signals)
    if not signals:
        raise InputError(f"{file.name} holds only annotations. Name the file with the signals.")
    names = [_text(each.label) or f"signal {index}" for index, each in enumerate(signals)]
    if channel is None:
        index = _choose(signals, names, file.name)
        notes = channels.choice_notes(names, index)
    else:
        index, notes = channels.channel_asked_for(names, channel), ()

    signal = signals[index]
    rate = round(signal.sampling_frequency, _RATE_DECIMALS)
    if not rate > 0:
        raise ValueError("its data records have no length")
    # A recorder that was not stopped leaves -1, or the count of its last update.
    if (stated := int(float(file.header[_RECORD_COUNT]))) != file.records:
        cause = "It is cut off, or was not closed" if stated > file.records else "It was not closed"
        notes += (
            f"{cause}: its header counts {stated} data records, and {file.records} were read.",
        )
    values = _values(file, index, signal.samples_per_data_record, rate)
    gaps = _interruptions(file, signal.samples_per_data_record, rate)
    if gaps:
        notes += (f"The recording was interrupted: {describe_gaps(gaps, rate)}.",)
    is_calibrated = len(set(signal.digital_range)) == len(set(signal.physical_range)) > 1
    volts = units.volts(_text(signal.physical_dimension)) if is_calibrated else None
    others = channels.other_leads(names, index) if channel is None else ()
    found = Signal(with_gaps(values, gaps), names[index], rate, volts, notes)
    return replace(found, began=_began(file.header), other_leads=others)


def read(path: Path, name: str, channel: str | None) -> Signal:
    """Opens one channel, by default the ECG. `name` is the file's name in messages."""
    with damage_reported(name, "EDF or BDF file"):
        return _signal(_open(path, name), channel)
