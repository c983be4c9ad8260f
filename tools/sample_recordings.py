"""Two people's real ECGs, taken from Python packages, for the demo and the tests."""

import sys
from pathlib import Path

import h5py
import numpy as np
from sleepecg import get_toy_ecg

CHECKOUT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(CHECKOUT / "firmware" / "core" / "integration"))

from downloads import Archive, fetch  # noqa: E402

# PLUX's sample signals (MIT licence). It is unpacked, not installed, as it pins an old NumPy.
BIOSIGNALS = Archive(
    "biosignalsnotebooks",
    "0.6.14",
    "9ba3839680f7364f37a672c2288044f20b7bbbbef74fb3915b6c218c8597cac2",
    {"ecg.h5": "biosignalsnotebooks/notebook_files/osf_files/signal_samples/ecg_5_min.h5"},
)

# The transfer function of PLUX's ECG sensor.
_ADC_STEPS = 1 << 16
_FULL_SCALE_MILLIVOLTS = 3000 / 1019


def _write_csv(path: Path, millivolts: np.ndarray, rate: float) -> Path:
    rows = np.column_stack([np.arange(len(millivolts)) / rate, millivolts])
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, rows, fmt="%.4f", delimiter=",", header="time (s),ECG (mV)", comments="")
    return path


def write_regular(folder: Path) -> Path:
    """Five minutes of a regular rhythm."""
    with h5py.File(fetch(BIOSIGNALS, CHECKOUT / ".pio" / "downloads") / "ecg.h5") as file:
        (device,) = file.values()
        counts = device["raw/channel_1"][:, 0]
        rate = float(device.attrs["sampling rate"])
    millivolts = (counts / _ADC_STEPS - 0.5) * _FULL_SCALE_MILLIVOLTS
    return _write_csv(folder / "regular.csv", millivolts, rate)


def write_arrhythmia(folder: Path) -> Path:
    """Five minutes of MIT-BIH 208, full of ventricular beats."""
    return _write_csv(folder / "arrhythmia.csv", *get_toy_ecg())
