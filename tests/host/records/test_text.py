"""Delimited text and serial logs, as people save them."""

import os
import threading
from pathlib import Path

import numpy as np
import pytest

from heartlock.errors import InputError
from heartlock.samples import GAP
from host.records.files import ECG, read, read_text, says, table, with_gap
from support import waveforms

RAW = {"rate": 250, "units": "uV"}
CLEAN = table("time (s),ECG (mV)\n", "{s},{mv}")


def commas(row):
    return lambda n, uv: row.format(s=n / 250, mv=uv / 1000).replace(".", ",")


@pytest.mark.parametrize(
    ("header", "row", "selection"),
    [
        ("", "{mv}", {"rate": 250, "units": "mV"}),
        ("", "{mv:.18e}", {"rate": 250, "units": "mV"}),
        ("", commas("{mv:.3f}"), {"rate": 250, "units": "mV"}),
        ("", "{s},{uv}", {"units": "uV"}),
        ("", "{n},{uv}", RAW),
        ("", "{uv},{ms}", {"units": "uV"}),
        ("", "9,{uv}", {**RAW, "channel": "1"}),
        ("a,B\n", "9,{uv}", {**RAW, "channel": "b"}),
        ("time (s),I (mV),II (mV)\n", "{s},{mv},7", {"channel": "i"}),
        ("time (s),I (mV),II (mV)\n", "{s},7,{mv}", {}),
        ("Time (M S),Ecg (M V)\n", "{ms},{mv}", {}),
        ("time;ecg (uV)\n", lambda n, uv: f"{10**12 + 4 * n:,};{uv}", {}),
        ("Units,mV\n", commas("{mv:.3f}"), {"rate": 250}),
        ("Age,41\nside,ecg (uV)\n", "left,{uv}", {"rate": 250}),
        ('"time","ecg (uV)"\n', lambda n, uv: f'"{n + 1}",{n / 250},{uv}', {}),
        ("S_Timestamp,S_Status,S_ECG_LL\nms,no_units,mV\n", "{ms},128,{mv}", {}),
        ("ecg (uV) filtered,fs\n", "{uv},250", {}),
        ("", "({s}, {uv})", {"units": "uV"}),
        ("", lambda n, uv: f"{uv}" if n % 10 != 5 else f"{uv}\nBPM: 79\n# lying down", RAW),
        ("ECG_uV\n", "{uv}", {"rate": 250}),
        ("ecgMicrovolts\n", "{uv}", {"rate": 250}),
        ("EKG [mV]\n", commas("{mv}"), {"rate": 250}),
        (",0\n", "{n},{uv}", RAW),
        ("samples\n", "{uv}", RAW),
        ("# note\nTime (ms);Lead [mV]\n", "{ms};{mv}", {}),
        ("# time,ecg_uv\n", "{s},{uv}", {}),
        ("sep=;\nZeit (s);EKG (mV)\n", commas("{s};{mv}"), {}),
        ("Aika;Jännite (mV)\n", commas("{s};{mv}"), {}),
        ('"TIME (S)","ECG (MV)"\n', commas('"{s}"|"{mv}"'), None),
        ('"time", "ecg (uV)"\n', '"{s}", "{uv}"', {}),
        ("t\tx\tecg (V)\n", "{s}\t9\t{uv}e-6\t", {}),
        ("time|ecg uV\n", "{s}|{uv}", {}),
        ("  Time (s)   ECG (uV)\n", "{s:10.3f} {uv:8}", {}),
        ("'sample #','V5','MLII'\n", "{n},9,{uv}", RAW),
        ("ecg_time_ms,ecg_status,ecg_uv\n", "{ms},128,{uv}", {}),
        ("'Elapsed time','MLII'\n'hh:mm:ss.mmm','mV'\n", "'0:{s:06.3f}',{mv}", {}),
        ("Ward 3\nExported,2024\n\nTime,Lead\n(ms),(µV)\n", "{ms},{uv}", {}),
        ("Sampling Rate (Hz):= 250.00\nLow-pass: 150 Hz\nUnits: mV\n", "{mv}", {}),
        ("# fs=250; ecg_units=uV\n", "{uv}", {}),
        ("Sample interval,4 ms\nn,ecg (uV)\n", "{n},{uv}", {}),
        ("time,ecg\n", "{ms} ms,{mv} mV", {}),
        ("time,lead off,value,note\n", '{s},0,{uv},"at rest, seated"', {"units": "uV"}),
        ("time,ecg (uV)\n", lambda n, uv: f"{n / 250},{uv}".replace("-", "\u2212"), {}),
        ("time;ecg (uV)\n", lambda n, uv: f"{4 * n:,};{uv:,}", {}),
        ("time;ecg (uV)\n", lambda n, uv: f"{4 * n:,};{uv:,}".replace(",", "."), {}),
        ("time;ecg (uV)\n", lambda n, uv: f"{4 * n};{uv:,.1f}".replace(",", "\xa0"), {}),
        ("", "12:00:{s:06.3f} -> {uv}", {"units": "uV"}),
        ("--- Terminal on COM3 | 9600 8-N-1\n", "12:00:{s:06.3f} > {uv},0", {"units": "uV"}),
        ("Starting...\n", "[2024-03-01 12:00:{s:06.3f}] {uv}", {"units": "uV"}),
        ("", "12:00:{s:06.3f} -> ECG:{uv},BPM:79", {"units": "uV"}),
        ("", "ECG Value: {uv}", RAW),
        ("", "t={ms} raw={uv}", {"units": "uV"}),
        ("", ">ecg:{uv}\n>temperature:36", RAW),
        ("", "b'{uv}\\r\\n'", RAW),
        ("", "\x1b[0;32m{uv}\x1b[0m", RAW),
        ("time,channel,ecg_mV\n", "{s},1,{mv}\n{s},2,7", {}),
        ("time,Ch,ecg_mV\n", "{s},1,7\n{s},2,{mv}", {"channel": "2"}),
        ("time,lead,ecg_mV\n", "{s},V1,7\n{s},II,{mv}", {}),
        (
            "",
            lambda n, uv: f"{uv + 900:,.1f}".replace(",", "\xa0").replace(".", ","),
            {**RAW, "offset": 900},
        ),
        ("time,ecg (uV)\n", "{s},{mv}", {}),
        ("time,ecg (mV)\n", "{s},{uv}", {}),
        ("time,ecg (V)\n", "{s},{mv}", {}),
        (
            "a.acq\n4 msec/sample\n2 channels\nRSP\nVolts\nECG100C\nmV\n"
            "sec\tCH1\tCH2\t\n\t1000\t1000\t\n",
            "{s}\t7\t{mv}\t",
            {},
        ),
        (
            "a.acq\n4 msec/sample\n1 channels\nECG (.5 - 35 Hz)\nmV\nCH1,\n1000 samples,\n",
            "{mv},",
            {},
        ),
        ("Name,罕抗尖东罕抗尖东罕抗尖东罕\ntime,ecg (µV)\n", "{s},{uv}", {}),
        ("", "{uv},,checked", RAW),
        ("time,lead,uV\n", "{s},I,7\n{s},II,{uv}", {}),
        ("time,channel,value\n", "{s},a,7\n{s},b,{uv}", {"channel": "B", "units": "uV"}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_layout_gives_the_same_samples(tmp_path, header, row, selection):
    text = table(header, row)
    if selection is None:  # decimal commas in quotes, between separating commas
        text, selection = text.replace("|", ","), {}
    selection = dict(selection)
    offset = selection.pop("offset", 0)
    assert (read_text(tmp_path, text, **selection).samples - offset).tolist() == ECG


@pytest.mark.parametrize("header", ["время,ЭКГ (мВ)\n", "time,ECG (мV)\n"])
def test_a_cyrillic_code_page(tmp_path, header):
    assert read_text(tmp_path, table(header, "{s},{mv}").encode("cp1251")).samples.tolist() == ECG


def test_a_quiet_signal_in_its_right_unit_is_not_made_larger(tmp_path):
    quiet = [uv // 100 for uv in ECG]
    assert (
        read_text(tmp_path, table("time,ecg (uV)\n", "{s},{uv}", quiet)).samples.tolist() == quiet
    )


@pytest.mark.parametrize(
    ("name", "off", "on"),
    [
        ("lead_off", 1, 0),
        ("LeadsOff", "TRUE", "FALSE"),
        ("LO+", 1, 0),
        ("lead status", "off", "on"),
        ("leads_on", 0, 1),
        ("Contact", "no", "yes"),
    ],
)
def test_a_lead_off_column_makes_a_gap(tmp_path, name, off, on):
    def row(n, uv):
        return f"{n / 250},{uv},{off if 300 <= n < 600 else on}"

    ecg = read_text(tmp_path, table(f"Ward 3,,\ntime,ecg (uV),{name}\n", row))
    assert ecg.samples.tolist() == with_gap(300, 600)


@pytest.mark.parametrize("size", [4, 20])
@pytest.mark.parametrize("has_names", [True, False])
def test_a_packet_on_each_row_and_one_that_is_lost(tmp_path, size, has_names):
    rows = [[4 * first, *ECG[first : first + size]] for first in range(0, len(ECG), size)]
    del rows[400 // size]
    names = [["timestamp", *(f"ecg{index}" for index in range(size))]] * has_names
    text = "\n".join(",".join(map(str, row)) for row in [*names, *rows])
    assert read_text(tmp_path, text, units="uV").samples.tolist() == with_gap(400, 400 + size)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time (ms),samples", '{ms},"{bare}"'),
        ("time (ms),ecg", "{ms},{bare}"),
        ("ecg,time (ms)", '"[{bare}]",{ms}'),
        ("time (ms);samples;hr", "{ms};[{bare}];70"),
    ],
)
def test_a_packet_under_one_name(tmp_path, header, row):
    packets = {4 * n: str(ECG[n : n + 10]).strip("[]") for n in range(0, len(ECG), 10)}
    text = "\n".join([header, *(row.format(ms=ms, bare=bare) for ms, bare in packets.items())])
    assert read_text(tmp_path, text, units="uV").samples.tolist() == ECG


def test_a_quoted_time_with_separated_thousands_is_no_packet(tmp_path):
    text = table("time (ms),ecg (uV)\n", lambda n, uv: f'"{1_700_000_000_000 + 4 * n:,}",{uv}')
    assert read_text(tmp_path, text).samples.tolist() == ECG


def test_channels_that_share_a_column_need_a_label(tmp_path):
    def rows(first, second):
        return lambda n, uv: f"{n / 250},{first}{uv}\n{n / 250},{second}{900 - uv}"

    labelled = read_text(tmp_path, table("time,sensor_id,ecg (uV)\n", rows("1,", "2,")))
    assert labelled.samples.tolist() == ECG
    with pytest.raises(InputError, match="2 channels in one column"):
        read_text(tmp_path, table("time,ecg (uV)\n", rows("", "")))


def test_bursts_in_hum_of_their_own_period_are_one_channel(tmp_path):
    humming = (ECG + np.rint(200 * np.sin(2 * np.pi * np.arange(len(ECG)) / 5))).tolist()
    text = table("time (ms),ecg (uV)\n", lambda n, uv: f"{n // 5 * 20},{uv}", humming)
    assert read_text(tmp_path, text).samples.tolist() == humming


def test_a_channels_number_is_never_the_ecg(tmp_path):
    with pytest.raises(InputError, match="no column that looks like an ECG"):
        read_text(tmp_path, table("time,channel\n", lambda n, _: f"{n / 250},{n % 2 + 1}"))


@pytest.mark.parametrize(
    "order",
    [np.r_[:300, 310:320, 300:310, 320:1000], np.random.default_rng(0).permutation(1000)],
    ids=["two packets swapped", "shuffled"],
)
def test_numbered_rows_are_put_in_order(tmp_path, order):
    text = "index,ecg (uV)\n" + "".join(f"{n},{ECG[n]}\n" for n in order)
    assert read_text(tmp_path, text, rate=250).samples.tolist() == ECG


def test_a_counter_that_wraps_once_is_not_sorted(tmp_path):
    text = table("seq,ecg (uV)\n", lambda n, uv: f"{(n + 65_000) % 65_536},{uv}")
    assert read_text(tmp_path, text, rate=250).samples.tolist() == ECG


def test_numbered_leads_are_no_packet(tmp_path):
    text = table("time,ecg1,ecg2,ecg3\n", lambda n, uv: f"{n / 250},{uv},{uv // 2},{uv}")
    assert read_text(tmp_path, text, units="uV").samples.tolist() == ECG


@pytest.mark.parametrize("separator", [",", ", ", ";", "\t", " "])
def test_samples_along_a_row(tmp_path, separator):
    rows = [[n / 250 for n in range(len(ECG))], ECG]
    text = "\n".join(separator.join(map(str, row)) for row in rows)
    assert read_text(tmp_path, text, units="uV").samples.tolist() == ECG


def test_a_clean_lead_is_taken_in_place_of_a_noisy_one_unless_that_is_asked_for(tmp_path):
    clean = waveforms.synthetic(waveforms.steady(20), hiss=3)
    noisy = waveforms.synthetic(waveforms.steady(20), hiss=200)
    text = table("time,II (uV),V2 (uV)\n", lambda n, uv: f"{n / 250},{noisy[n]},{uv}", clean)
    ecg = read_text(tmp_path, text)
    assert (ecg.samples.tolist(), says(ecg, "is noisy")) == (clean.tolist(), True)
    assert read_text(tmp_path, text, channel="II").samples.tolist() == noisy.tolist()


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    text = table("time,ECG (µV)\n", "{s},{uv}").replace("\n", line_end)
    assert read_text(tmp_path, text.encode(encoding)).samples.tolist() == ECG


@pytest.mark.parametrize("footer", ["\n \n", ",\n,\n", "Total,12.5\n", "```", "\x1a", "\0" * 99])
def test_a_footer_is_neither_a_sample_nor_a_gap(tmp_path, footer):
    assert read_text(tmp_path, CLEAN + footer).samples.tolist() == ECG


def test_totals_are_left_out_though_their_word_is_in_a_column_not_read(tmp_path):
    text = table("n,time,ecg (uV)\n", "{n},{s},{uv}") + "Total,1998,9000\n"
    assert read_text(tmp_path, text).samples.tolist() == ECG


@pytest.mark.parametrize("cell", ["", '""', "NaN", "inf", "NA", "#N/A", "-", "!", "1e308", "5l2"])
@pytest.mark.parametrize("first", [0, 500])
def test_a_cell_with_no_value_is_a_gap(tmp_path, cell, first):
    text = table("time,ecg (uV)\n", "{s},{uv}", [*ECG[:first], cell, cell, *ECG[first + 2 :]])
    ecg = read_text(tmp_path, text)
    assert ecg.samples.tolist() == with_gap(first, first + 2)
    assert says(ecg, "2 missing samples")


@pytest.mark.parametrize(
    ("row", "hole"),
    [("{uv}", '""'), ("{uv}", "!"), ("{uv},{uv}", ","), ("ECG: {uv}", "Leads off!")],
)
def test_gaps_in_a_file_without_times(tmp_path, row, hole):
    lines = table("", row).splitlines()
    lines[300:900] = [hole] * 600
    ecg = read_text(tmp_path, "\n".join(lines), channel="0" if "," in row else None, **RAW)
    assert ecg.samples.tolist() == with_gap(300, 900)


def test_an_electrode_that_is_off_for_long_at_the_start(tmp_path):
    ecg = read_text(tmp_path, "!\n" * 2000 + table("", "{uv}"), **RAW)
    assert ecg.samples.tolist() == [GAP] * 2000 + ECG


@pytest.mark.parametrize("garbled", ["2.0,0.12.004,0.1", '2.0,"', "\ufffd\ufffd", "Battery low"])
def test_a_garbled_line_is_a_gap_and_is_named(tmp_path, garbled):
    lines = CLEAN.splitlines()
    lines[501] = garbled
    ecg = read_text(tmp_path, "\n".join(lines))
    assert ecg.samples.tolist() == with_gap(500, 501)
    assert says(ecg, "line 502") or says(ecg, "1 missing sample")


def test_blank_lines_are_skipped_and_said_to_be(tmp_path):
    ecg = read_text(tmp_path, table("", "{uv}", [*ECG[:9], "", *ECG[9:], ""]), **RAW)
    assert ecg.samples.tolist() == ECG
    assert says(ecg, "1 blank line ")


def test_the_choice_of_a_column_is_said(tmp_path):
    ecg = read_text(tmp_path, table("t,resp,ECG\n", "{s},{mv},{uv}"))
    assert ecg.channel == "ECG"
    assert says(ecg, "--channel takes 0 ('t'), 1 ('resp'), 2 ('ECG')")


def test_names_cannot_drive_a_terminal(tmp_path):
    ecg = read_text(tmp_path, table("a,ecg\x1b]0;x\x07\n", "{mv},{uv}"), rate=250)
    assert "".join([ecg.channel, *ecg.notes]).isprintable()


@pytest.mark.skipif(not Path("/dev/fd").is_dir(), reason="a pipe has no name here")
def test_a_pipe_is_read_once():
    ours, theirs = os.pipe()

    def write():
        with os.fdopen(theirs, "w") as pipe:
            pipe.write(CLEAN)

    threading.Thread(target=write).start()
    assert read(Path(f"/dev/fd/{ours}")).samples.tolist() == ECG
    os.close(ours)


@pytest.mark.parametrize(
    ("text", "selection", "complaint"),
    [
        ("", {}, "is empty"),
        ("\ufeff \n\n", {}, "is empty"),
        ("ecg\n", {"rate": 250}, "no samples"),
        ("nan\nnan\n", {"rate": 250}, "no samples"),
        ("Dear reader,\nthis is a letter.\n", {}, "no numbers"),
        ("1\n2\n", {}, "--rate"),
        ("1\n2\n", {"rate": 50}, "50 Hz"),
        ("1\n2\n", {"rate": 0}, "0 Hz"),
        ("1\n2\n", {"rate": float("nan")}, "nan Hz"),
        ("1\n2\n", {"rate": 250, "start": 5}, "past the end"),
        ("1\n2\n", {"rate": 250, "duration": -1}, "--duration"),
        ("1\n2\n", {"rate": 250, "channel": "3"}, "no channel '3'"),
        ("1\nabc\n", {"rate": 250}, "line 2, 'abc'"),
        ("time\n0\n.004\n", {}, "no column that looks like an ECG"),
        (table("time;RR-interval [ms]\n", "{n};800"), {}, "no column that looks like an ECG"),
        ("66,502\n12,250\n", {"rate": 250}, "which column"),
        (table("a,b\n", "{uv},{mv}"), {"rate": 250}, r"which column.*1 \('b'\)"),
        (table("t,source,value\n", "{s},a,7\n{s},b,{uv}"), {}, "which rows.*'a', 'b'"),
        (table("time,ecg\n", commas("{s},{mv:.3f}")), {}, "decimal marks"),
        (table("time,ecg\n", lambda n, uv: f"{n},{uv if uv > 0 else f'({-uv})'}"), RAW, "ecg"),
        (bytes(range(256)) * 9, {}, "binary"),
        (b"\x1f\x8b\x08", {}, "gzip"),
        (b"%PDF-1.4", {}, "PDF"),
        (("1," * 400 + "\n") * 400, {}, "one sample a line"),
        (bytes(128) + b"DICM", {}, "DICOM"),
        (b"RIFF\0\0\0\0WAVE", {}, "WAV"),
        ('<?xml version="1.0"?>\n<AnnotatedECG>', {}, "HL7 aECG"),
        ('{"ecg": [1, 2]}', {}, "JSON"),
        (CLEAN + "1" * 1_000_000, {}, "too long"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refusals_name_the_cause(tmp_path, text, selection, complaint):
    with pytest.raises(InputError, match=complaint):
        read_text(tmp_path, text, **selection)


def test_a_missing_file_and_a_folder(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(InputError, match="Cannot read"):
            read(path)
