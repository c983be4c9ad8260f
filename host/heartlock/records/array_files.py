"""Files of named arrays: NumPy's .npy and .npz, which are never unpickled, and MATLAB's .mat."""

import math
import shutil
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heartlock.errors import InputError
from heartlock.records import columns, containers, tables, units
from heartlock.records.selection import Selection
from heartlock.records.series import Lazy
from heartlock.records.signal import Series, Signal, Values
from heartlock.records.wording import damage_reported

SUFFIXES = (".npy", ".npz")
_MATLAB_MARK = b"MATLAB 5"
_NUMPY_MARKS = (b"\x93NUMPY", containers.ZIP_MARK)

_NUMBER_KINDS = "iuf"
_CHANNELS_MAX = 64
_SAMPLE_LENGTH = 500
_NPZ_BYTES_MAX = 8 * containers.UNPACKED_BYTES_MAX

# Each array is mapped anew for every slice, so that no more than a slice stays in memory.
Arrays = dict[str, Callable[[], NDArray[Any]]]


def _is_matlab_file(path: Path, start: bytes) -> bool:
    """Version 4, which PhysioNet uses, has no mark: it starts with a small number."""
    return start.startswith(_MATLAB_MARK) or (path.suffix.lower() == ".mat" and b"\0" in start[:4])


def is_array_file(path: Path, start: bytes) -> bool:
    """Whether a file is NumPy's or MATLAB's, by its first bytes or its suffix."""
    is_numpy = start.startswith(_NUMPY_MARKS) or path.suffix.lower() in SUFFIXES
    return is_numpy or _is_matlab_file(path, start)


def _npz(path: Path, name: str, folder: Path) -> Arrays:
    arrays: Arrays = {}
    with zipfile.ZipFile(path) as archive:
        containers.check_size(
            sum(each.file_size for each in archive.filelist), name, _NPZ_BYTES_MAX
        )
        for index, member in enumerate(archive.namelist()):
            with archive.open(member) as packed, (folder / str(index)).open("wb") as file:
                shutil.copyfileobj(packed, file)
            arrays[member.removesuffix(".npy")] = partial(np.load, folder / str(index), "r")
    return arrays


def _matlab(path: Path, name: str) -> Arrays:
    from scipy.io import loadmat, whosmat

    values = sum(math.prod(shape) for _, shape, _ in whosmat(path, appendmat=False))
    containers.check_size(values * np.float64().nbytes, name)
    found: dict[str, Any] = {}
    for key, value in loadmat(path, appendmat=False, simplify_cells=True).items():
        found |= value if isinstance(value, dict) else {key: value}  # a struct's fields
    return {key: partial(np.asarray, value) for key, value in found.items() if key[0] != "_"}


def _channels(key: str, load: Callable[[], NDArray[Any]]) -> Iterator[tuple[str, Series]]:
    """Splits an array into channels, taking its longer axis as time."""
    array = load().squeeze()

    def read(part: Any, first: int, stop: int) -> Values:
        whole = load().squeeze()
        with np.errstate(all="ignore"):  # a value that overflows becomes a gap
            return np.array((whole.T if is_tall else whole)[part][first:stop], np.float64)

    is_tall = array.shape[:1] >= array.shape[1:]
    parts: dict[str, Any] = {}
    if array.ndim == 1 and array.dtype.names:
        parts = {
            each: each for each in array.dtype.names if array.dtype[each].kind in _NUMBER_KINDS
        }
    elif array.ndim == 1 and array.dtype.kind in _NUMBER_KINDS:
        parts = {key or "column 0": ...}
    elif len(array.shape[1:]) == 1 and array.dtype.kind in _NUMBER_KINDS:
        count = min(array.shape) if min(array.shape) <= _CHANNELS_MAX else 0
        parts = {f"{key or 'column'} {index}": index for index in range(count)}
    return ((each, Lazy(max(array.shape), partial(read, part))) for each, part in parts.items())


def _signal(arrays: Arrays, name: str, selection: Selection) -> Signal:
    found = dict(each for key, load in arrays.items() for each in _channels(key, load))
    if not found:
        held = next((f"shape {a().shape} and type {a().dtype}" for a in arrays.values()), "none")
        raise InputError(
            f"{name} holds no signal: its first array has {held}. Save one recording, of up to "
            f"{_CHANNELS_MAX} channels, as numbers; pickled objects are not safe to load."
        )
    if selection.channel is None:  # a shorter array holds beats or labels
        longest = max(map(len, found.values()))
        found = {key: each for key, each in found.items() if len(each) == longest}
    described = [columns.Column(key, each[:_SAMPLE_LENGTH]) for key, each in found.items()]
    roles = columns.assign(described, selection.channel, name)
    channel, values = list(found.items())[roles.ecg]
    beside = {i: each for i, each in enumerate(found.values()) if len(each) == len(values)}
    for index in {*roles.lead_off, *roles.lead_on} & beside.keys():
        values = tables.without_lead_off(values, beside[index], is_inverted=index in roles.lead_on)

    scalars = {units.words(key): load().item() for key, load in arrays.items() if load().size == 1}
    rates = [each for key, each in scalars.items() if columns.RATE_NAME.fullmatch(key)]
    rate = next((float(each) for each in rates if isinstance(each, int | float)), None)
    volts = units.volts(str(scalars.get("units", scalars.get("unit")))) or units.volts_in_name(
        channel
    )
    signal = Signal(values, channel, rate, volts, roles.notes, other_leads=roles.other_leads)
    if roles.stamps is None or roles.stamps not in beside:
        return signal
    by_stamps = tables.by_counter if roles.clock is None else tables.by_clock
    return by_stamps(signal, described[roles.stamps], beside[roles.stamps], selection.rate, name)


def _has_no_objects(load: Callable[[], NDArray[Any]]) -> bool:
    try:
        return not load().dtype.hasobject
    except ValueError as error:
        if "Python objects" in str(error):
            return False
        raise


def read(path: Path, start: bytes, name: str, selection: Selection) -> Signal:
    """Opens the array or column that holds the ECG. `start` is the file's first bytes."""
    temporary, is_matlab = containers.Unpacked(selection), _is_matlab_file(path, start)
    with damage_reported(name, "MATLAB file" if is_matlab else "NumPy file"):
        arrays: Arrays = _matlab(path, name) if is_matlab else {"": partial(np.load, path, "r")}
        if start.startswith(containers.ZIP_MARK):
            arrays = _npz(path, name, temporary.path.parent)
        usable = {key: load for key, load in arrays.items() if _has_no_objects(load)}
        return _signal(usable, name, selection).keeping(temporary)
