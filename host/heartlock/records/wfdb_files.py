"""WFDB records, as PhysioNet publishes them."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from heartlock.errors import InputError
from heartlock.records import units
from heartlock.records.channels import channel_asked_for, choice_notes, ecg_channel
from heartlock.records.series import Lazy
from heartlock.records.signal import Series, Signal, Values
from heartlock.records.wording import harmless, quoted

HEADER_SUFFIX = ".hea"

_PARTS = (HEADER_SUFFIX, ".dat", ".mat", ".atr")
_HEADER_BYTES_MAX = 1 << 19

# Format 8 stores differences, so it can be read only from the start.
_DIFFERENCE_FORMAT = "8"


def find_record(path: Path) -> Path | None:
    """Returns a record's path without a suffix, given that path or any of the record's files."""
    name = path.with_suffix("") if path.suffix.lower() in _PARTS else path
    return name if Path(f"{name}{HEADER_SUFFIX}").is_file() else None


@contextmanager
def _damage_reported(name: str) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError as error:
        missing = harmless(Path(error.filename or "its signal file").name)
        raise InputError(f"{name}{HEADER_SUFFIX} needs {missing} beside it.") from error
    except Exception as error:  # wfdb raises many exception types on a damaged file
        raise InputError(
            f"{name} is a damaged or cut-off WFDB record: {quoted(str(error))}. Copy it again."
        ) from error


def _values(record: str, name: str, header: Any, layout: Any, index: int) -> Series:
    import wfdb

    per_frame = layout.samps_per_frame[index] or 1

    def read_frames(first: int, stop: int | None) -> Values:
        with _damage_reported(name):
            contents = wfdb.rdrecord(record, first, stop, channels=[index], smooth_frames=False)
            values: Values = contents.e_p_signal[0]
        return values

    def read(first: int, stop: int) -> Values:
        first_frame, skipped = divmod(first, per_frame)
        return read_frames(first_frame, -(-stop // per_frame))[skipped : skipped + stop - first]

    if not header.sig_len or layout.fmt[index] == _DIFFERENCE_FORMAT:
        return read_frames(0, None)
    if header.sig_len * per_frame > sys.maxsize:
        raise InputError(f"{name}{HEADER_SUFFIX} is damaged: no record is so long. Copy it again.")
    return Lazy(header.sig_len * per_frame, read)


def read(record: Path, channel: str | None) -> Signal:
    """Opens one channel: by default the one named like an ECG, or else the first."""
    import wfdb  # slow to import, and other formats do not need it

    name, location = harmless(str(record)), str(record.resolve())
    if Path(f"{record}{HEADER_SUFFIX}").stat().st_size > _HEADER_BYTES_MAX:
        raise InputError(f"{name}{HEADER_SUFFIX} is too long to be a WFDB header.")
    with _damage_reported(name):
        header = layout = wfdb.rdheader(location, rd_segments=True)
        if isinstance(header, wfdb.MultiRecord):
            layout = next(segment for segment in header.segments if segment)
    if not layout.sig_name:
        raise InputError(f"{name} has no signals.")

    names = [each or f"signal {index}" for index, each in enumerate(layout.sig_name)]
    index = ecg_channel(names) or 0 if channel is None else channel_asked_for(names, channel)
    return Signal(
        _values(location, name, header, layout, index),
        names[index],
        float(header.fs) * (layout.samps_per_frame[index] or 1),
        units.volts(layout.units[index] or ""),
        choice_notes(names, index) if channel is None else (),
        began=header.base_datetime,
    )
