"""A small ECG, and files that hold it."""

import numpy as np

from heartlock.records import recording
from heartlock.records.recording import Selection
from heartlock.samples import GAP
from support import waveforms

# Four seconds at 250 Hz in microvolts, which every reader must give back exactly.
ECG = waveforms.synthetic(waveforms.steady(5, 190), hiss=15)[:1000].tolist()


def read(path, **selection):
    return recording.read(path, Selection(**selection))


def read_text(folder, text, name="ecg.csv", **selection):
    path = folder / name
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return read(path, **selection)


def table(header, row, values=ECG):
    """`row` is a template, or a function of the row's number and value."""

    def line(n, uv):
        if callable(row):
            return row(n, uv)
        return row.format(
            n=n, s=n / 250, ms=4 * n, uv=uv, mv=uv if isinstance(uv, str) else uv / 1000
        )

    return header + "".join(f"{line(n, uv)}\n" for n, uv in enumerate(values))


def with_gap(first, stop):
    return ECG[:first] + [GAP] * (stop - first) + ECG[stop:]


def gaps_of(ecg):
    return np.flatnonzero(ecg.samples == GAP).tolist()


def says(ecg, words):
    return any(words in note for note in ecg.notes)
