"""NumPy's .npy and .npz files. Their bytes are read as numbers, and never unpickled."""

import re
import weakref
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from heartlock.errors import InputError
from heartlock.records import columns, tables, units
from heartlock.records.selection import Selection
from heartlock.records.series import Lazy
from heartlock.records.signal import Series, Signal, Values
from heartlock.records.wording import quoted

SUFFIXES = (".npy", ".npz")

_ZIP_MARK = b"PK\x03\x04"
MARKS = (npy.MAGIC_PREFIX, _ZIP_MARK)

_UNITS_NAME = re.compile(r"units?")
_NUMBER_KINDS = "iuf"
_CHANNELS_MAX = 64
_SAMPLE_LENGTH = 500
_READ_BYTES_MAX = 1 << 22


@contextmanager
def _damage_reported(name: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, EOFError, SyntaxError, TokenError, TypeError) as error:
        raise InputError(f"{name} is a damaged or cut-off NumPy file. Save it again.") from error
    except (zipfile.BadZipFile, zlib.error, RuntimeError, OverflowError) as error:
        raise InputError(f"{name} is a damaged or cut-off archive. Save it again.") from error


@dataclass(frozen=True)
class _Array:
    key: str  # its name in an archive
    file: IO[bytes]
    offset: int
    shape: tuple[int, ...]  # as it is stored, without axes of length 1
    dtype: np.dtype[Any]

    def items(self, first: int, count: int) -> NDArray[Any]:
        self.file.seek(self.offset + first * self.dtype.itemsize)
        return np.frombuffer(self.file.read(count * self.dtype.itemsize), self.dtype, count)


@dataclass(frozen=True)
class _Channel:
    name: str
    array: _Array
    length: int
    start: int = 0
    stride: int = 1
    field: str | None = None

    def read(self, first: int, stop: int) -> Values:
        batch = max(_READ_BYTES_MAX // (self.stride * self.array.dtype.itemsize), 1)
        values = np.empty(stop - first)
        for at in range(first, stop, batch):
            count = min(batch, stop - at)
            items = self.array.items(self.start + at * self.stride, (count - 1) * self.stride + 1)
            with np.errstate(all="ignore"):  # a value that overflows becomes a gap
                column = items[self.field] if self.field else items
                values[at - first :][:count] = column[:: self.stride]
        return values


def _array(key: str, file: IO[bytes]) -> _Array:
    major, _ = npy.read_magic(file)
    read_header = npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0
    shape, is_fortran, dtype = read_header(file)
    if any(length < 0 for length in shape):
        raise ValueError(shape)
    axes = tuple(length for length in shape if length != 1)
    return _Array(key, file, file.tell(), axes[::-1] if is_fortran else axes, dtype)


def _arrays(path: Path, name: str, files: ExitStack) -> list[_Array]:
    file = files.enter_context(path.open("rb"))
    if not file.peek().startswith(_ZIP_MARK):
        return [_array("", file)]
    archive = files.enter_context(zipfile.ZipFile(file))
    members = [each for each in archive.namelist() if each.endswith(SUFFIXES[0])]
    if not members:
        raise InputError(f"{name} is a ZIP archive or a spreadsheet. Unpack it, or save it as CSV.")
    return [
        _array(each.removesuffix(SUFFIXES[0]), files.enter_context(archive.open(each)))
        for each in members
    ]


def _channels(array: _Array) -> list[_Channel]:
    """Splits an array into channels, taking its longer axis as time."""
    match array.shape:
        case (length,) if array.dtype.names:
            fields = [each for each in array.dtype.names if array.dtype[each].kind in _NUMBER_KINDS]
            return [_Channel(each, array, length, field=each) for each in fields]
        case (length,) if array.dtype.kind in _NUMBER_KINDS:
            return [_Channel(array.key or "column 0", array, length)]
        case (rows, width) if array.dtype.kind in _NUMBER_KINDS:
            count, length = sorted(array.shape)
            spacing, stride = (1, width) if rows >= width else (width, 1)
            return [
                _Channel(f"{array.key or 'column'} {index}", array, length, index * spacing, stride)
                for index in range(count if count <= _CHANNELS_MAX else 0)
            ]
    return []


def _scalar(arrays: list[_Array], key: re.Pattern[str], kinds: str) -> Any:
    for array in arrays:
        if not array.shape and array.dtype.kind in kinds and key.fullmatch(units.words(array.key)):
            return array.items(0, 1)[0]
    return None


def _no_signal(name: str, arrays: list[_Array]) -> InputError:
    if any(array.dtype.hasobject for array in arrays):
        return InputError(
            f"{name} holds pickled Python objects, which are not safe to load. "
            "Save the ECG as an array of numbers."
        )
    return InputError(
        f"{name} holds no signal: its first array has shape {arrays[0].shape} and type "
        f"{quoted(arrays[0].dtype.name)}. Save one recording, of up to {_CHANNELS_MAX} channels."
    )


def _signal(arrays: list[_Array], name: str, selection: Selection) -> Signal:
    found = [each for array in arrays if not array.dtype.hasobject for each in _channels(array)]
    if not found:
        raise _no_signal(name, arrays)
    if selection.channel is None:  # a shorter array holds beats or labels
        longest = max(each.length for each in found)
        found = [each for each in found if each.length == longest]

    def values(index: int) -> Series:
        return Lazy(found[index].length, _damage_reported(name)(found[index].read))

    described = [
        columns.Column(each.name, values(index)[:_SAMPLE_LENGTH])
        for index, each in enumerate(found)
    ]
    roles = columns.assign(described, selection.channel, name)
    ecg = found[roles.ecg]
    rate, unit = (
        _scalar(arrays, columns.RATE_NAME, _NUMBER_KINDS),
        _scalar(arrays, _UNITS_NAME, "U"),
    )
    volts = units.volts(str(unit)) or units.volts_in_name(ecg.name)
    signal = Signal(values(roles.ecg), ecg.name, None, volts, roles.notes)
    if rate is not None:
        signal = replace(signal, rate=float(rate))
    if roles.clock is not None and found[roles.clock].length == ecg.length:
        clock = tables.clock_of(described[roles.clock], values(roles.clock))
        return tables.by_clock(signal, clock, selection.rate, name)
    if roles.counter is not None and found[roles.counter].length == ecg.length:
        counter = found[roles.counter].name
        return tables.by_counter(signal, counter, values(roles.counter), selection.rate)
    return signal


def read(path: Path, name: str, selection: Selection) -> Signal:
    """Opens the array or column that holds the ECG. `name` is the file's name in messages."""
    with ExitStack() as files, _damage_reported(name):
        signal = _signal(_arrays(path, name, files), name, selection)
        # The values are read later, so the files stay open until the values are freed.
        weakref.finalize(signal.values, files.pop_all().close)
        return signal
