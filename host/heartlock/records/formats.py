"""Tells a file's format from its first bytes, whatever it is called."""

import io
import re
from pathlib import Path

from heartlock.errors import InputError
from heartlock.records import array_files, containers, edf_files, recorders, wfdb_files
from heartlock.records.selection import Selection
from heartlock.records.signal import Signal

KINDS = "a WFDB record, or an EDF, NumPy, MATLAB, Excel, Parquet or text file"

_HEAD_BYTES = 1 << 16
_UNPACK = "Unpack it first."
_EXPORT = "Export the ECG as CSV or EDF."
_OTHER_KINDS = {
    rb"BZh\d": f"a bzip2 archive. {_UNPACK}",
    rb"\xfd7zXZ": f"an xz archive. {_UNPACK}",
    rb"\x1f\x8b": f"a gzip archive within an archive. {_UNPACK}",
    rb"%PDF": f"a PDF, which holds only a picture. {_EXPORT}",
    rb"\x89PNG|\xff\xd8\xff": f"a picture. {_EXPORT}",
    rb"\x89HDF": f"an HDF5 file. {_EXPORT}",
    rb"MATLAB 7\.3": "a MATLAB 7.3 file, which is HDF5. Save it with -v7, or export it as CSV.",
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel file. Save it as .xlsx or CSV.",
    rb".{128}DICM": f"a DICOM file. {_EXPORT}",
    rb"ISHNE": f"an ISHNE Holter file. {_EXPORT}",
    rb".{16}SCPECG": f"an SCP-ECG file. {_EXPORT}",
    rb"RIFF....WAVE": f"a WAV sound file. {_EXPORT}",
    rb".{0,999}<AnnotatedECG": f"an HL7 aECG file. {_EXPORT}",
    rb"\W{0,3}<\?xml": f"an XML file. {_EXPORT}",
    rb'\W{0,3}\{\s*"': f"a JSON file, but not of Movesense or Health Auto Export. {_EXPORT}",
    rb"version https://git-lfs": "a Git LFS pointer. Fetch the file with `git lfs pull`.",
}


def read(path: Path, name: str, selection: Selection, *, may_unpack: bool = True) -> Signal:
    """Opens a file with the reader for its format. `name` is the file's name in messages."""
    if record := wfdb_files.find_record(path):
        return wfdb_files.read(record, selection.channel)
    with path.open("rb", buffering=_HEAD_BYTES) as file:
        assert isinstance(file, io.BufferedReader)
        start = file.peek()  # peek, because a pipe cannot be rewound for the text reader
        if not start:
            raise InputError(f"{name} is empty.")
        if may_unpack and (unpacked := containers.unpack(path, start, name, selection)):
            signal = read(unpacked.path, name, unpacked.selection, may_unpack=False)
            return signal.keeping(unpacked).noted(*unpacked.notes)
        if edf_files.is_edf(start) or path.suffix.lower() in edf_files.SUFFIXES:
            return edf_files.read(path, name, selection.channel)
        if array_files.is_array_file(path, start):
            return array_files.read(path, start, name, selection)
        if recorded := recorders.read(file, name, selection):
            return recorded
        for mark, kind in _OTHER_KINDS.items():
            if re.match(mark, start, re.DOTALL):
                raise InputError(f"{name} is {kind}")

        from heartlock.records.text import reader  # polars is slow to import

        return reader.read(file, name, selection)
