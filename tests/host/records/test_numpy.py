import io
import zipfile

import numpy as np
import pytest

from heartlock.errors import InputError
from host.records.files import ECG, read_text, with_gap

MICROVOLTS = np.array(ECG)
SECONDS = np.arange(len(ECG)) / 250
RAW = {"rate": 250, "units": "uV"}


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def npz(**arrays):
    np.savez_compressed(file := io.BytesIO(), **arrays)
    return file.getvalue()


def spreadsheet():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    return file.getvalue()


@pytest.mark.parametrize(
    ("contents", "selection"),
    [
        (npy(MICROVOLTS.astype(">i2")), RAW),
        (npy(MICROVOLTS.astype("f4").reshape(1, -1, 1)), RAW),
        (npy(np.column_stack([SECONDS, MICROVOLTS])), {"units": "uV"}),
        (npy(np.array([-MICROVOLTS, MICROVOLTS])), {**RAW, "channel": "1"}),
        (npy(np.array([-MICROVOLTS, MICROVOLTS]).T), {**RAW, "channel": "1"}),
        (npy(np.rec.fromarrays([SECONDS, MICROVOLTS], names="t,ecg_uv")), {}),
        (npz(signal=MICROVOLTS / 1000, fs=250, units="mV", peaks=[5, 200]), {}),
        (npz(resp=-MICROVOLTS, ECG_uV=MICROVOLTS, time=SECONDS, notes={"a": 1}), {}),
    ],
    ids=lambda _: "",
)
def test_every_layout_gives_the_same_samples(tmp_path, contents, selection):
    assert read_text(tmp_path, contents, **selection).samples.tolist() == ECG
    excerpt = read_text(tmp_path, contents, start=1, duration=1, **selection)
    assert excerpt.samples.tolist() == ECG[250:500]


def test_nan_is_a_gap(tmp_path):
    values = np.where((SECONDS >= 1) & (SECONDS < 2), np.nan, MICROVOLTS)
    assert read_text(tmp_path, npy(values), **RAW).samples.tolist() == with_gap(250, 500)


@pytest.mark.parametrize(
    ("contents", "complaint"),
    [
        (npy(MICROVOLTS), "--rate"),
        (npy(np.array([MICROVOLTS, MICROVOLTS])), "which column"),
        (npy(np.array([{"ecg": ECG}, None])), "pickled"),
        (npy(np.zeros((3, 4, 5))), r"shape \(3, 4, 5\)"),
        (npy(np.zeros(9, complex)), "complex"),
        (npy(MICROVOLTS)[:500], "cut-off"),
        (npz(ecg=MICROVOLTS, fs=250)[:-40], "cut-off"),
        (spreadsheet(), "spreadsheet"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(tmp_path, contents, complaint):
    with pytest.raises(InputError, match=complaint):
        read_text(tmp_path, contents)
