"""Tells a file's format from its first bytes, whatever it is called."""

from pathlib import Path

from heartlock.errors import InputError
from heartlock.records import edf_files, numpy_files, wfdb_files
from heartlock.records.selection import Selection
from heartlock.records.signal import Signal

KINDS = "a WFDB record, or an EDF, BDF, NumPy or text file"

_UNPACK = "Unpack it first."
_EXPORT = "Export the ECG as CSV or EDF."
_OTHER_KINDS = {
    b"\x1f\x8b": f"a gzip archive. {_UNPACK}",
    b"BZh": f"a bzip2 archive. {_UNPACK}",
    b"\xfd7zXZ": f"an xz archive. {_UNPACK}",
    b"%PDF": f"a PDF, which holds only a picture. {_EXPORT}",
    b"\x89PNG": f"a picture. {_EXPORT}",
    b"\xff\xd8\xff": f"a picture. {_EXPORT}",
    b"\x89HDF": f"an HDF5 file. {_EXPORT}",
    b"\xd0\xcf\x11\xe0": f"a spreadsheet. {_EXPORT}",
    b"MATLAB": f"a MATLAB file with no WFDB header (.hea) beside it. {_EXPORT}",
    b"<?xml": f"an XML file. {_EXPORT}",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the file with `git lfs pull`.",
}


def read(path: Path, name: str, selection: Selection) -> Signal:
    """Opens a file with the reader for its format. `name` is the file's name in messages."""
    if record := wfdb_files.find_record(path):
        return wfdb_files.read(record, selection.channel)

    suffix = path.suffix.lower()
    with path.open("rb") as file:
        start = file.peek()  # peek, because a pipe cannot be rewound for the text reader
        if not start:
            raise InputError(f"{name} is empty.")
        if edf_files.is_edf(start) or suffix in edf_files.SUFFIXES:
            return edf_files.read(path, name, selection.channel)
        if start.startswith(numpy_files.MARKS) or suffix in numpy_files.SUFFIXES:
            return numpy_files.read(path, name, selection)
        for mark, kind in _OTHER_KINDS.items():
            if start.startswith(mark):
                raise InputError(f"{name} is {kind}")

        from heartlock.records.text import reader  # polars is slow to import

        return reader.read(file, name, selection)
