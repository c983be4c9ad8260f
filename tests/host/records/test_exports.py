"""Recorders' own files, and the containers that a table may come in."""

import gc
import gzip
import io
import json
import struct
import zipfile
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import polars as pl
import pytest
import scipy.io

from heartlock.errors import InputError
from heartlock.records import containers
from host.records.files import ECG, read, read_text, says, table, with_gap
from support.commands import host

CSV = table("time (s),ECG (uV)\n", "{s},{uv}")


def kardia(values=ECG):
    def block(kind, data):
        body = kind + struct.pack("<I", len(data)) + data
        return body + struct.pack("<I", sum(body))

    signal = (2 * np.array(values)).astype("<i2").tobytes()
    blocks = [block(b"fmt ", struct.pack("<BHH3x", 1, 250, 500)), block(b"ecg ", signal)]
    return b"ALIVE\0\0\0\3\0\0\0" + b"".join(blocks)


def movesense(values=ECG, lost=None):
    firsts = [first for first in range(0, len(values), 20) if first != lost]
    packets = [{"Timestamp": 52_000 + 4 * n, "Samples": values[n : n + 20]} for n in firsts]
    return json.dumps({"Meas": {"ECG": packets}})


def health_auto_export(*recordings):
    def entry(day, values):
        points = [{"date": 0, "voltage": uv, "units": "mcV"} for uv in values]
        return {"start": f"2024-03-0{day}", "samplingFrequency": 250, "voltageMeasurements": points}

    return json.dumps({"data": {"ecg": [entry(*each) for each in enumerate(recordings, 1)]}})


def withings(values=ECG, separator=","):
    rows = [["date", "type", "frequency", "duration", "wearposition", "signal"]]
    rows += [["2024-03-01", "1", "250", "4", "1", '"' + ",".join(map(str, values)) + '"']]
    return "\n".join(map(separator.join, rows))


def fitbit():
    return "reading_id,heart_rate,waveform_samples\n1,70,[" + "  ".join(map(str, ECG)) + "]\n"


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in members.items():
            archive.writestr(name, contents)
    return file.getvalue()


def matlab(**variables):
    scipy.io.savemat(file := io.BytesIO(), variables)
    return file.getvalue()


def excel(rows, **options):
    book = openpyxl.Workbook(**options)
    book.create_sheet("Notes", 0).append(["Notes"])
    sheet = book.create_sheet("ECG")
    for row in rows:
        sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def parquet(**columns):
    pl.DataFrame(columns).write_parquet(file := io.BytesIO())
    return file.getvalue()


STEPS = [timedelta(milliseconds=4 * n) for n in range(len(ECG))]
DATES = [datetime(2024, 3, 1, 9, 30) + step for step in STEPS]
APPLE = "apple_health_export/electrocardiograms/ecg_2024-03-0{}.csv"
FILES = {
    "Kardia": (kardia(), {}),
    "Movesense": (movesense(), {"units": "uV"}),
    "Movesense, a packet a line": (
        "\n".join(map(json.dumps, json.loads(movesense())["Meas"]["ECG"])).lower(),
        {"units": "uV"},
    ),
    "BIOPAC, early": (table("a.acq\n4 msec/sample\n1 channels\nECG\nmV\n", "{mv}\t"), {}),
    "Health Auto Export": (health_auto_export([0] * 9, ECG), {}),
    "Withings": (withings(), {}),
    "Withings, saved again": ("Export\n" + withings(separator=";").upper(), {}),
    "Fitbit": (fitbit(), {"rate": 250, "units": "uV"}),
    "gzip": (gzip.compress(CSV.encode()), {}),
    "Apple": (zipped({APPLE.format(1): "", APPLE.format(2): CSV, "z/routes.csv": ""}), {}),
    "Apple, by day": (
        zipped({APPLE.format(1): CSV, APPLE.format(2): ""}),
        {"channel": "ecg_2024-03-01"},
    ),
    "MATLAB": (matlab(ecg=np.array(ECG, float)[:, None], fs=250, units="uV"), {}),
    "MATLAB struct": (matlab(data={"ecg_uV": np.array(ECG), "Fs": 250.0}), {}),
    "Excel": (excel([["Ward 3"], [], ["Time", "ECG (uV)"], *zip(DATES, ECG, strict=True)]), {}),
    "Excel, with no sizes": (excel([["ECG (uV)"], *zip(ECG)], write_only=True), {"rate": 250}),
    "Parquet": (parquet(time=DATES, ecg_uv=ECG, notes=[[1]] * len(ECG)), {}),
    "Parquet durations": (parquet(time=STEPS, ecg_uv=ECG), {}),
}


@pytest.mark.parametrize("kind", FILES)
def test_each_gives_the_same_samples_whatever_it_is_called(tmp_path, kind):
    contents, selection = FILES[kind]
    assert read_text(tmp_path, contents, "saved", **selection).samples.tolist() == ECG


@pytest.mark.parametrize("kind", ["gzip", "Apple", "Excel"])
def test_the_unpacked_copy_is_deleted(tmp_path, monkeypatch, kind):
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temporary"))
    read_text(tmp_path, FILES[kind][0])
    gc.collect()
    assert list((tmp_path / "temporary").iterdir()) == []


def test_matlab_4_is_known_by_its_name(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"ecg_uV": np.array(ECG, float), "fs": 250.0}, format="4")
    assert read(tmp_path / "a.mat").samples.tolist() == ECG


def test_a_lost_movesense_packet_is_a_gap(tmp_path):
    ecg = read_text(tmp_path, movesense(lost=400), units="uV")
    assert ecg.samples.tolist() == with_gap(400, 420)


def test_the_choice_among_several_recordings_is_said(tmp_path):
    assert says(read_text(tmp_path, FILES["Apple"][0]), "0 ('ecg_2024-03-01')")


@pytest.mark.parametrize("kind", ["gzip", "Apple", "Excel", "MATLAB", "Parquet"])
def test_what_would_unpack_past_the_limit_is_refused(tmp_path, monkeypatch, kind):
    check = containers.check_size
    monkeypatch.setattr(containers, "check_size", lambda size, name, _=0: check(size, name, 5000))
    with pytest.raises(InputError, match="would unpack to over"):
        read_text(tmp_path, FILES[kind][0])


@pytest.mark.parametrize(
    ("contents", "complaint"),
    [
        (kardia()[:99] + b"\x7f" + kardia()[100:], "Kardia file: 'a checksum"),
        (zipped({"export.xml": ""}), "no ECG"),
        (gzip.compress(gzip.compress(b"1")), "within an archive"),
        (gzip.compress(CSV.encode())[:-50], "cut-off gzip"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(tmp_path, contents, complaint):
    with pytest.raises(InputError, match=complaint):
        read_text(tmp_path, contents)


@pytest.mark.parametrize(
    ("name", "options", "beats"),
    [
        ("amplified-volts-a.txt", [], 37),
        ("biopac-text-a.txt", ["--channel", 2], 43),
        ("edf-empty-annotations-a.edf", [], 25),
        ("fitbit-a.csv", ["--rate", 250], 36),
        ("kardia-atc-a.atc", [], 37),
        ("noisy-default-lead-a.hea", [], 37),
        ("polar-packets-out-of-order-a.txt", [], 30),
        ("wfdb-date-a.hea", [], 37),
        ("wfdb-folder-in-header-a.hea", [], 37),
    ],
)
def test_files_laid_out_as_real_ones(data, name, options, beats):
    result = host(
        "stream-ecg", data / "cases" / "files" / name, "--device", "native", "--json", *options
    )
    assert result.summary["beats"] == beats
