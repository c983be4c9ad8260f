import numpy as np
import pytest
import wfdb

from heartlock.errors import InputError
from host.records.files import ECG, read, says, with_gap


def write(folder, name="r", microvolts=ECG):
    signals = np.column_stack([np.full(len(microvolts), 3.0), np.array(microvolts) / 1000])
    scale = {"fmt": ["16"] * 2, "adc_gain": [1000] * 2, "baseline": [0] * 2}
    wfdb.wrsamp(name, 250, ["mV"] * 2, ["V5", "MLII"], signals, **scale, write_dir=str(folder))
    return folder / name


def by_hand(folder, header, counts=ECG):
    (folder / "r.hea").write_text(header)
    np.array(counts, "<i2").tofile(folder / "r.dat")
    return folder / "r"


@pytest.mark.parametrize("suffix", ["", ".hea", ".dat"])
def test_by_any_of_its_names(tmp_path, suffix):
    ecg = read(write(tmp_path).with_suffix(suffix))
    assert (ecg.channel, ecg.samples.tolist()) == ("MLII", ECG)
    assert says(ecg, "0 ('V5')")


def test_channel_and_excerpt(tmp_path):
    ecg = read(write(tmp_path), channel="0", start=0.004, duration=0.008)
    assert (ecg.channel, ecg.samples.tolist(), ecg.seconds(1)) == ("V5", [3000, 3000], 0.008)


@pytest.mark.parametrize(
    "header", ["r 1 250\nr.dat 16 1/uV\n", "r 1 62.5 250\nr.dat 16x4 1/uV\n"], ids=["", "frames"]
)
def test_no_stated_length_and_several_samples_a_frame(tmp_path, header):
    ecg = read(by_hand(tmp_path, header), start=0.02, duration=1)
    assert (ecg.source_rate, ecg.samples.tolist()) == (250, ECG[5:255])


def test_segments_with_a_gap_between(tmp_path):
    write(tmp_path, "a", ECG[:400]), write(tmp_path, "b", ECG[500:])
    (tmp_path / "l.hea").write_text("l 1 250 0\n~ 0 1000/mV 16 0 0 0 0 MLII\n")
    (tmp_path / "r.hea").write_text("r/4 1 250 1000\nl 0\na 400\n~ 100\nb 500\n")
    assert read(tmp_path / "r").samples.tolist() == with_gap(400, 500)
    assert read(tmp_path / "r", start=1.7).samples.tolist() == with_gap(400, 500)[425:]


def test_the_mark_for_an_invalid_sample_is_a_gap(tmp_path):
    record = by_hand(tmp_path, "r 1 250 1000\nr.dat 16 1/uV\n", [-32768, *ECG[1:]])
    assert read(record).samples.tolist() == with_gap(0, 1)


@pytest.mark.parametrize(
    ("header", "complaint"),
    [
        ("r 1 250 2000\nr.dat 16\n", "cut-off"),
        ("r 1 250 1000\nother.dat 16\n", r"needs other\.dat"),
        ("r 1 250 99999999999\nr.dat 16\n", "30 is the most"),
        (f"r 1 250 {10**30}\nr.dat 16\n", "damaged"),
        ("r 1 50 1000\nr.dat 16\n", "50 Hz"),
        ("r 0 250 1000\n", "no signals"),
        ("", "damaged"),
        ("r" * 1_000_000, "too long"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(tmp_path, header, complaint):
    with pytest.raises(InputError, match=complaint):
        read(by_hand(tmp_path, header))


@pytest.mark.parametrize(
    "header",
    [
        "r.mat 1 250 1000 05-May-2020 09:49:17\nr.dat 16 1/uV\n",
        "a/b/r 1 250 1000\na/b/r.dat 16 1/uV\n",
    ],
)
def test_headers_that_physionet_publishes_and_wfdb_refuses(tmp_path, header):
    assert read(by_hand(tmp_path, header)).samples.tolist() == ECG
