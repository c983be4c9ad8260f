"""WFDB records, as PhysioNet publishes them."""

from pathlib import Path

from heartlock.errors import InputError
from heartlock.records.signal import Signal, channel_asked_for, ecg_channel

_PARTS = (".hea", ".dat", ".mat", ".atr")


def find_record(path: Path) -> Path | None:
    """The record's name, given that or any one of its files."""
    name = path.with_suffix("") if path.suffix.lower() in _PARTS else path
    return name if Path(f"{name}.hea").is_file() else None


def read(record: Path, channel: str | None) -> Signal:
    import wfdb  # slow to import, and text files do not need it

    try:
        contents = wfdb.rdrecord(str(record.resolve()))
    except FileNotFoundError as error:
        missing = Path(error.filename or "its signal file").name
        raise InputError(f"{record}.hea needs {missing} beside it.") from error
    except Exception as error:  # wfdb raises every kind on a damaged file
        raise InputError(f"{record} is a damaged or cut-off WFDB record: {error}.") from error
    if contents.p_signal is None:
        raise InputError(f"{record} has no signals.")

    names = [name or f"signal {index}" for index, name in enumerate(contents.sig_name)]
    index = ecg_channel(names) or 0 if channel is None else channel_asked_for(names, channel)
    values = contents.p_signal[:, index]
    return Signal(values, names[index], float(contents.fs), contents.units[index])
