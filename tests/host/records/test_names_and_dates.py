"""What a recording is called, and when it was made."""

from datetime import datetime

import edfio
import numpy as np
import pytest
import wfdb

from heartlock.records import recording
from heartlock.samples import RATE
from host.records.files import ECG, read_text, table

NOON = datetime(2024, 1, 24, 12, 4, 49)


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("山田\u3000太郎.csv", "山田\u3000太郎.csv"),
        ("7.04\u202fAM\xa0ecg.csv", "7.04\u202fAM\xa0ecg.csv"),
        ("علی\u200cرضا.csv", "علی\u200cرضا.csv"),
        ("a\x1b[2J\x9b\n\u202e.csv", "a?[2J???.csv"),
    ],
)
def test_a_files_name_is_whole_but_cannot_drive_a_terminal(tmp_path, name, shown):
    ecg = read_text(tmp_path, table("ecg (uV)\n", "{uv}"), name, rate=RATE)
    assert (ecg.file_name, ecg.name) == (shown, f"{tmp_path}/{shown}")


@pytest.mark.parametrize(
    ("above", "began"),
    [
        ("Born,1990-01-01\nRecorded Date,2024-01-24 07:04:49 +0800\n", "2024-01-24 07:04:51+08:00"),
        ("Date of Birth,1990-01-01 00:00:00\nStart,2024-01-24T07:04:49\n", "2024-01-24 07:04:51"),
        ("Exported,2024-01-24 07:04:49\n", "None"),
        ("Start,1970-01-01 00:00:00\n", "None"),
        ("Start,2024-13-24 07:04:49\n", "None"),
    ],
)
def test_the_date_above_a_table(tmp_path, above, began):
    ecg = read_text(tmp_path, table(f"{above}ecg (uV)\n", "{uv}"), rate=RATE, start=2)
    assert str(ecg.began) == began


def test_the_date_of_a_time_column(tmp_path):
    def row(index, microvolts):
        return f"2024-01-24 12:{4 + index // RATE // 60:02}:{index / RATE % 60:06.3f},{microvolts}"

    ecg = read_text(tmp_path, table("time,ecg (uV)\n", row))
    assert ecg.began == NOON.replace(second=0)


@pytest.mark.parametrize("began", [NOON, None])
def test_the_date_of_wfdb_and_edf(tmp_path, began):
    values = np.array(ECG[: 4 * RATE], float)
    wfdb.wrsamp(
        "r", RATE, ["uV"], ["II"], values[:, None], base_datetime=began, write_dir=str(tmp_path)
    )
    edfio.Edf(
        [edfio.EdfSignal(values, RATE, physical_dimension="uV")],
        recording=edfio.Recording(startdate=began and began.date()),
        starttime=began and began.time(),
    ).write(tmp_path / "e.edf")
    assert [recording.read(tmp_path / name).began for name in ("r", "e.edf")] == [began, began]
