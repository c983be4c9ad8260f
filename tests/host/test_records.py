import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st

import rigs
from heartlock.errors import InputError
from heartlock.records import conversion, recording
from heartlock.records.recording import Selection
from heartlock.samples import GAP

MICROVOLTS = [0, 500, 1000, -250]


def read_text(tmp_path, text, **selection):
    path = tmp_path / "ecg.csv"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return recording.read(path, Selection(**selection))


@pytest.mark.parametrize(
    ("text", "selection"),
    [
        ("0\n0.5\n1\n-0.25\n", {"rate": 250, "units": "mV"}),
        ("\ufeffECG_uV\r\n0\r\n\r\n500\r\n1000\r\n-250", {"rate": 250}),
        ("# note\nTime (ms);Lead [mV]\n0;0\n4;.5\n8;1\n12;-.25\n", {}),
        ("t\tx\tecg (V)\n0\t9\t0\t\n.004\t9\t5e-4\t\n.008\t9\t1e-3\t\n.012\t9\t-25e-5\t\n", {}),
        (
            "'sample #','V5','MLII'\n0,9,0\n1,9,500\n2,9,1000\n3,9,-250\n",
            {"rate": 250, "units": "uV"},
        ),
        ("ecg_time_ms,ecg_uv\n0,0\n4,500\n8,1000\n12,-250\n", {}),
        ("9,0\n9,500\n9,1000\n9,-250\n", {"rate": 250, "units": "uV", "channel": "1"}),
        ("a,B\n9,0\n9,500\n9,1000\n9,-250\n", {"rate": 250, "units": "uV", "channel": "b"}),
    ],
)
def test_csv(tmp_path, text, selection):
    assert read_text(tmp_path, text, **selection).samples.tolist() == MICROVOLTS


def test_empty_cells_and_nan_are_gaps(tmp_path):
    text = "n,ecg (uV)\n0,100\n1,\n2,NaN\n3,inf\n4,200\n"
    assert read_text(tmp_path, text, rate=250).samples.tolist() == [100, GAP, GAP, GAP, 200]


def test_unknown_units_are_scaled_and_said_to_be(tmp_path):
    ecg = read_text(tmp_path, "512\n512\n512\n562\n", rate=250)
    assert ecg.samples.tolist() == [0, 0, 0, 1000]
    assert "units are unknown" in ecg.notes[0]


def test_units_that_cannot_be_right_get_a_note(tmp_path):
    assert "Check --units" in read_text(tmp_path, "0\n900\n", rate=250, units="mV").notes[0]


@pytest.mark.parametrize(
    ("text", "selection", "complaint"),
    [
        ("", {}, "is empty"),
        ("ecg\n", {"rate": 250}, "no samples"),
        ("nan\nnan\n", {"rate": 250}, "no samples"),
        ("1\n2\n", {}, "--rate"),
        ("1\n2\n", {"rate": 50}, "50 Hz"),
        ("1\n2\n", {"rate": float("nan")}, "nan Hz"),
        ("1\n2\n", {"rate": 250, "start": 5}, "past the end"),
        ("1\n2\n", {"rate": 250, "duration": -1}, "--duration"),
        ("1\n2\n", {"rate": 250, "channel": "3"}, "no channel '3'"),
        ("1\n#N/A\n", {"rate": 250}, "line 2: '#N/A'"),
        ("time\n0\n.004\n", {}, "which column"),
        ("1\nabc\n", {"rate": 250}, "line 2: 'abc'"),
        ("1\n2,5\n", {"rate": 250}, "line 2, has 2 columns"),
        ("-66,502\n12,250\n", {"rate": 250}, "which column"),
        ("time,ecg\n0,1\n.004,1\n.008,1\n.1,1\n", {}, "uneven"),
        ("time,ecg\n.008,1\n.004,1\n0,1\n", {}, "uneven"),
        (b"\x00\xff\xfe" * 100, {}, "neither"),
        ("1," * 500_000, {}, "too long"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refusals_name_the_cause(tmp_path, text, selection, complaint):
    with pytest.raises(InputError, match=complaint):
        read_text(tmp_path, text, **selection)


@pytest.fixture
def record(tmp_path):
    signals = np.column_stack([np.full(4, 3.0), np.array(MICROVOLTS) / 1000])
    scale = {"fmt": ["16"] * 2, "adc_gain": [1000] * 2, "baseline": [0] * 2}
    wfdb.wrsamp("r", 250, ["mV"] * 2, ["V5", "MLII"], signals, **scale, write_dir=str(tmp_path))
    return tmp_path / "r"


@pytest.mark.parametrize("suffix", ["", ".hea", ".dat"])
def test_wfdb_by_any_of_its_names(record, suffix):
    ecg = recording.read(record.with_suffix(suffix))
    assert (ecg.channel, ecg.samples.tolist()) == ("MLII", MICROVOLTS)


def test_wfdb_channel_and_excerpt(record):
    ecg = recording.read(record, Selection(channel="0", start=0.004, duration=0.008))
    assert (ecg.channel, ecg.samples.tolist(), ecg.seconds(1)) == ("V5", [3000, 3000], 0.008)


def test_wfdb_with_a_cut_off_or_missing_signal_file(record):
    record.with_suffix(".dat").write_bytes(b"\0" * 5)
    with pytest.raises(InputError, match="damaged"):
        recording.read(record)
    record.with_suffix(".dat").unlink()
    with pytest.raises(InputError, match=r"needs r\.dat"):
        recording.read(record)


@given(st.floats(100, 2000))
def test_resampling_keeps_time_and_does_not_ring_against_an_offset(rate):
    def wave(time):
        return 300_000 + 1000 * np.exp(-(((time - 3) / 0.03) ** 2))

    samples = conversion.to_samples(wave(np.arange(round(4 * rate)) / rate), rate)
    assert abs(len(samples) - 1000) <= 1
    assert np.abs(samples - wave(np.arange(len(samples)) / 250)).max() <= 1


@pytest.mark.parametrize("rate", [128, 360, 1000])
def test_a_gap_stays_where_it_was_and_spoils_nothing(rate):
    values = np.full(4 * rate, 700.0)
    values[rate : 2 * rate] = values[3 * rate] = np.nan
    samples = conversion.to_samples(values, rate)
    gaps = np.flatnonzero(samples == GAP)
    assert set(samples.tolist()) == {700, GAP}
    assert {*range(250, 499), rigs.seconds(3)} <= set(gaps) <= {*range(249, 501), 749, 750, 751}
