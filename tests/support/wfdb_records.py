"""Writes WFDB records in the forms that PhysioNet publishes."""

import numpy as np
import wfdb
from scipy.io import savemat

from heartlock.samples import RATE

MISSING = -32768


def write_annotated(record, microvolts, marks, rate=RATE):
    """Each mark is a time in seconds, and a symbol or a rhythm such as "(VT"."""
    record.parent.mkdir(parents=True, exist_ok=True)
    folder = str(record.parent)
    wfdb.wrsamp(
        record.name,
        rate,
        ["mV"],
        ["ECG"],
        d_signal=np.asarray(microvolts)[:, None],
        fmt=["16"],
        adc_gain=[1000],
        baseline=[0],
        write_dir=folder,
    )
    wfdb.wrann(
        record.name,
        "atr",
        np.array([round(time * rate) for time, _ in marks]),
        ["+" if text[0] == "(" else text for _, text in marks],
        aux_note=[text + "\0" if text[0] == "(" else "" for _, text in marks],
        write_dir=folder,
    )


def write_alarm(record, signals, alarm, verdict):
    """A record of the Challenge 2015: a MATLAB file, and a header with the alarm and verdict."""
    values = np.array(list(signals.values()), np.int16)
    savemat(record.with_suffix(".mat"), {"val": values}, format="4")
    lines = [f"{record.name} {len(signals)} {RATE} {values.shape[1]}"]
    lines += [f"{record.name}.mat 16+24 1000/mV 16 0 0 0 0 {name}" for name in signals]
    record.with_suffix(".hea").write_text("\n".join([*lines, f"#{alarm}", f"#{verdict} alarm\n"]))
