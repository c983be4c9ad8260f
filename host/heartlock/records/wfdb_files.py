"""WFDB records, as PhysioNet publishes them."""

import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from heartlock.errors import InputError
from heartlock.records import containers, units
from heartlock.records.channels import channel_asked_for, choice_notes, ecg_channel, other_leads
from heartlock.records.selection import Selection
from heartlock.records.series import Lazy
from heartlock.records.signal import Series, Signal, Values
from heartlock.records.wording import damage_reported, harmless

HEADER_SUFFIX = ".hea"

_PARTS = (HEADER_SUFFIX, ".dat", ".mat", ".atr")
_HEADER_BYTES_MAX = 1 << 19

# Format 8 stores differences, so it can be read only from the start.
_DIFFERENCE_FORMAT = "8"

_FOLDERS = re.compile(r"(?m)^[^#\s]\S*[/\\](?!\d+\s)")  # NAME/4 is a record of four segments
_LOOSE_DATE = re.compile(r"(?m)(?<=\d) \d\d?-[A-Za-z]{3}-\d{4}( [\d:]+)? *$")


def find_record(path: Path) -> Path | None:
    """Returns a record's path without a suffix, given that path or any of the record's files."""
    name = path.with_suffix("") if path.suffix.lower() in _PARTS else path
    return name if Path(f"{name}{HEADER_SUFFIX}").is_file() else None


def _mended(record: Path, folder: Path) -> Path:
    """Copies a record into `folder` if wfdb would refuse its header as PhysioNet publishes it.

    Challenge 2020 has a file's name for the record's and a date such as 05-May-2020, and PTB-XL+
    has folders in its names.
    """
    text = Path(f"{record}{HEADER_SUFFIX}").read_text("latin-1")
    mended = _LOOSE_DATE.sub("", _FOLDERS.sub("", text), count=1)
    mended = re.sub(r"\A([\w-]+)\.\w+", r"\1", mended)
    if mended == text:
        return record
    (folder / f"{record.name}{HEADER_SUFFIX}").write_text(mended, "latin-1")
    for file in set(re.findall(r"(?m)^[\w-]+\.\w+", mended)):
        shutil.copyfile(record.with_name(file), folder / file)
    return folder / record.name


@contextmanager
def _damage_reported(name: str) -> Iterator[None]:
    with damage_reported(name, "WFDB record"):
        try:
            yield
        except FileNotFoundError as error:
            missing = harmless(Path(error.filename or "its signal file").name)
            raise InputError(f"{name}{HEADER_SUFFIX} needs {missing} beside it.") from error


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

    name, temporary = harmless(str(record)), containers.Unpacked(Selection())
    if Path(f"{record}{HEADER_SUFFIX}").stat().st_size > _HEADER_BYTES_MAX:
        raise InputError(f"{name}{HEADER_SUFFIX} is too long to be a WFDB header.")
    with _damage_reported(name):
        location = str(_mended(record.resolve(), temporary.path.parent))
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
        other_leads=other_leads(names, index) if channel is None else (),
        temporary=(temporary,),
    )
