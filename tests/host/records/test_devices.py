"""The exports of particular devices."""

import json

import numpy as np
import pytest

from heartlock.errors import InputError
from host.records.files import ECG, read_text, says, table, with_gap
from support import waveforms
from support.commands import host

WATCH = """\
Name,Ann I
Date of Birth,"1 Jan 1990"
Recorded Date,2021-12-17 12:58:58 +0800
Classification,Heart Rate Over 120
Symptoms,
Software Version,1.90
Device,"Watch5,1"
{}


{}
{}

"""
ARABIC = str.maketrans("0123456789.", "٠١٢٣٤٥٦٧٨٩\u066b")


@pytest.mark.parametrize(
    ("rate", "lead", "unit", "spell"),
    [
        ("Sample Rate,512.5 hertz", "Lead,Lead I", "Unit,µV", str),
        ("Rate,512.5 Hz,", "Lead,Lead I,", "Unit,µV,", "{},".format),
        ("Rate;512;5 Hz", "Lead;Lead I", "Unit;µV", lambda text: text.replace(".", ";")),
        ("Messrate,512,5 Hertz", "Ableitung,Ableitung I", "Einheit,µV", ","),
        ('Fréquence,"512,5\xa0hertz"', "Dérivation,Dérivation I", "Unité,µV", '","'),
        ("Frecuencia;512,5 hercios", "Derivación;Derivación I", "Unidad;µV", ","),
        ("Частота,512,5 герц", "Отведение,Отведение I", "Единица,мкВ", ","),
        ("サンプルレート,512.5ヘルツ", "リード,リードI", "単位,µV", str),
        ("采样速率,512.5赫兹", "导联,导联I", "单位,µV", str),
        ("Tần số,512,5 héc", "Đạo,Đạo I", "Đơn vị,µV", ","),
        ("معدل,٥١٢\u066b٥ هرتز", "Lead,Lead I", "الوحدة,µV", lambda text: text.translate(ARABIC)),
    ],
)
def test_an_apple_watch_in_any_language(tmp_path, rate, lead, unit, spell):
    def row(_, microvolts):
        text = f"{microvolts + 0.125:g}"
        if callable(spell):
            return spell(text)
        return f'"{text.replace(".", ",")}"' if '"' in spell else text.replace(".", ",")

    ecg = read_text(tmp_path, table(WATCH.format(rate, lead, unit), row))
    plain = table("", lambda _, microvolts: f"{microvolts + 0.125:g}")
    expected = read_text(tmp_path, plain, rate=512.5, units="uV")
    assert (ecg.source_rate, ecg.samples.tolist()) == (512.5, expected.samples.tolist())
    assert ecg.channel in lead


def opensignals(*sensors_of_devices):
    devices = {
        f"00:0{position}": {
            "sensor": sensors,
            "column": ["nSeq", "DI", *(f"CH{index + 1}" for index in range(len(sensors)))],
            "position": position,
            "sampling rate": 250,
        }
        for position, sensors in reversed(list(enumerate(sensors_of_devices)))
    }
    return f"# OpenSignals Text File Format\n# {json.dumps(devices)}\n# EndOfHeader\n"


@pytest.mark.parametrize(
    ("devices", "row", "selection"),
    [
        ([["EDA", "ECG", "EMG"]], "{n}\t0\t5\t{uv}\t6\t", {}),
        ([["RAW"]], "{n}\t0\t{uv}\t", {}),
        ([["EMG"], ["XYZ", "ECGBIT"]], "{n}\t0\t5\t{n}\t0\t6\t{uv}", {}),
        ([["ECG", "RAW"]], "{n}\t0\t5\t{uv}", {"channel": "ch2"}),
    ],
)
def test_opensignals_channels(tmp_path, devices, row, selection):
    ecg = read_text(tmp_path, table(opensignals(*devices), row), units="uV", **selection)
    assert ecg.samples.tolist() == ECG


def test_opensignals_counts_its_rows_in_four_bits(tmp_path):
    rows = [f"{n % 16}\t0\t{uv}\t\n" for n, uv in enumerate(ECG) if not 30 <= n < 35]
    ecg = read_text(tmp_path, opensignals(["ECG"]) + "".join(rows), units="uV")
    assert ecg.samples.tolist() == with_gap(30, 35)


@pytest.mark.parametrize(
    ("header", "complaint"),
    [
        (opensignals(["EDA", "EMG"]), "None of the sensors.*--channel"),
        (opensignals(["RAW", "RAW"]), "which channel"),
        (opensignals(["EDA", "EMG", "ECG"]), "fewer columns"),
        (opensignals(["ECG", "EMG"]).replace("column", "c"), "header .* is damaged"),
    ],
)
def test_opensignals_refusals(tmp_path, header, complaint):
    with pytest.raises(InputError, match=complaint):
        read_text(tmp_path, table(header, "{n}\t0\t{uv}\t{uv}"))


STRAP = waveforms.synthetic(waveforms.steady(20, 190), hiss=15).tolist()  # 41 bpm at 130 Hz


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (
            "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]\n",
            lambda n, uv: (
                f"2024-01-01T12:00:{n // 130:02}.154;{6 * 10**17 + n * 10**9 // 130};0;{uv}"
            ),
        ),
        (
            "time,ecg,hr,rr,marker\n",
            lambda n, uv: f"{n * 10**9 // 130},{uv / 1000}{'' if n % 130 else ',41,1461'}",
        ),
        ("TIMESTAMP ECG(microV)\n", lambda n, uv: f"{6 * 10**17 + n * 10**9 // 130} {uv}"),
        (
            "timestamp,source,value\n",
            lambda n, uv: f"{n / 100},ECG,{uv}" + ("" if n % 100 else f"\n{n / 100},Heart Rate,41"),
        ),
        ("# Polar H10\necg_uv\n", "{uv}"),
    ],
    ids=["sensor logger", "ragged rows", "data collector", "made-up times", "no times"],
)
def test_polar_loggers(tmp_path, header, row):
    ecg = read_text(tmp_path, table(header, row, STRAP))
    expected = read_text(tmp_path, table("", "{uv}", STRAP), rate=130, units="uV")
    assert (ecg.source_rate, ecg.samples.tolist()) == (130, expected.samples.tolist())


@pytest.mark.parametrize(
    ("name", "bpm", "warning"),
    [
        ("a.csv", 79, None),
        ("a.csv", 120, "own heart rate is 120"),
        ("a.csv", 40, "own heart rate is 40"),
        ("polar_1.csv", "", "130 Hz"),
    ],
)
def test_times_stand_unless_the_heart_rate_shows_a_strap(tmp_path, name, bpm, warning):
    ecg = read_text(tmp_path, table("time,ecg,hr\n", f"{{s}},{{uv}},{bpm}", STRAP), name)
    assert ecg.source_rate == 250
    assert says(ecg, warning) if warning else not says(ecg, "heart rate")


def test_a_straps_rate_replaces_only_the_note_on_the_rate(tmp_path):
    def row(n, uv):
        return f"{n / 100},{'--rate' if n == 50 else uv},41"

    ecg = read_text(tmp_path, table("time,ecg,hr\n", row, STRAP))
    assert ecg.source_rate == 130
    assert says(ecg, "1 line could not be read")
    assert not says(ecg, "give the rate")


def test_clipped_interference_is_no_ecg(tmp_path):
    hum = np.maximum(300 * np.sin(np.arange(2000) * (2 * np.pi * 50 / 500) + 0.1), 0).astype(int)
    (path := tmp_path / "hum.log").write_text(table("", "{uv}", hum))
    result = host("stream-ecg", path, "--rate", 500, "--device", "native")
    assert (result.status, "no usable ECG" in result.err) == (4, True)
    assert says(read_text(tmp_path, path.read_text(), rate=500, units="counts"), "clipped")


@pytest.mark.parametrize(
    ("pattern", "options", "bpm"),
    [
        ("apple*sinus*", [], 75),
        ("apple*slow*", [], 49),
        ("bitalino*", [], 79),
        ("cortrium*", [], 52),
        ("arduino*", ["--rate", 1000], 67),
        ("polar*", [], 80),
    ],
)
def test_real_exports_give_their_median_heart_rate(data, pattern, options, bpm):
    (path,) = (data / "exports").glob(pattern)
    result = host("stream-ecg", path, "--device", "native", "--json", *options)
    rates = [beat["heart_rate"] for beat in result.events("beat")[1:]]
    assert np.median(rates) == pytest.approx(bpm, abs=1)
    assert result.summary["median_heart_rate"] == pytest.approx(np.median(rates), abs=0.1)


@pytest.mark.parametrize(
    ("pattern", "status", "complaint"), [("arduino*", 2, "--rate"), ("ad8232*", 4, "no usable ECG")]
)
def test_real_exports_that_are_refused(data, pattern, status, complaint):
    (path,) = (data / "exports").glob(pattern)
    result = host("stream-ecg", path, "--device", "native")
    assert (result.status, complaint in result.err) == (status, True)
