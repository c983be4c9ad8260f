"""What `stream-ecg` writes, and what it leaves when it is cut short."""

import errno
import signal
import time

import numpy as np
import pytest
import wfdb

from heartlock.api.ecg_buffer import EcgBuffer
from heartlock.api.totals import Totals
from heartlock.cli.views.output import Output
from heartlock.errors import DeviceError
from heartlock.link import messages
from heartlock.native.transport import NativeTransport
from heartlock.records import recording
from heartlock.samples import GAP, RATE
from support import waveforms
from support.commands import host

SOURCE_RATE = 500
R_PEAKS = waveforms.steady(50)
BOTH = ("--report", "out/page.html", "--annotations", "out/rec.hl")


@pytest.fixture(autouse=True)
def record(tmp_path, monkeypatch):
    """40 s at 75 bpm, as the WFDB record `rec` at twice the device's rate, with references."""
    monkeypatch.chdir(tmp_path)
    samples = waveforms.synthetic(R_PEAKS, hiss=5)
    doubled = np.interp(np.arange(2 * len(samples)) / 2, np.arange(len(samples)), samples)
    wfdb.wrsamp("rec", SOURCE_RATE, ["mV"], ["ECG"], doubled[:, None] / 1000, fmt=["16"])
    wfdb.wrann("rec", "atr", 2 * np.array(R_PEAKS), ["N"] * len(R_PEAKS))


def stream(*options):
    return host("stream-ecg", "rec", "--device", "native", "--json", *options)


def annotations_with(annotations, symbol):
    marks = zip(annotations.sample, annotations.symbol, annotations.aux_note, strict=True)
    return [(sample, text) for sample, each, text in marks if each == symbol]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def at_ten_seconds(monkeypatch, action):
    add = Totals.add

    def add_and_act(totals, record):
        if isinstance(record, messages.Beat) and 10 * RATE <= record.time < 11 * RATE:
            action()
        return add(totals, record)

    monkeypatch.setattr(Totals, "add", add_and_act)


def check_cut_short(folder, beats):
    assert 10 < len(annotations_with(wfdb.rdann("out/rec", "hl"), "N")) == beats < 30
    page = (folder / "out" / "page.html").read_text(encoding="utf-8")
    assert "Stopped after 0:00:1" in page
    assert page.endswith("</html>\n")


def test_annotations_are_in_the_records_own_samples():
    result = stream("--start", 8, "--tachycardia", 70, "--annotations", "rec.hl2")
    assert result.summary["files"] == ["rec.hl2"]
    ours, reference = wfdb.rdann("rec", "hl2"), wfdb.rdann("rec", "atr").sample
    reference = reference[reference >= 8 * SOURCE_RATE]
    assert ours.fs == SOURCE_RATE
    assert [sample for sample, _ in annotations_with(ours, "N")] == reference.tolist()
    first, last = reference[[0, -1]]
    assert annotations_with(ours, "+") == [(8 * SOURCE_RATE, "(N"), (first, "(TACHY"), (last, "(N")]
    assert annotations_with(ours, '"') == [(first, "tachycardia"), (last, "end of tachycardia")]


def test_a_signal_with_no_beats_still_gets_its_files(tmp_path):
    flat = waveforms.write_csv(tmp_path / "flat.csv", np.zeros(5 * RATE))
    assert host("stream-ecg", flat, "--device", "native", *BOTH).status == 0
    annotations = wfdb.rdann("out/rec", "hl")
    assert (annotations.symbol, annotations.subtype.tolist()) == (["+", "~"], [0, -1])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--annotations rec.atr", "exists already"),
        ("--annotations rec.dat", "annotator"),
        ("--annotations plain", "annotator"),
        ("--report mine.html", "exists already"),
        ("--report rec.hea", ".html"),
        ("--report rec.dat/page.html", "Cannot write"),
        (f"--report {'n' * 300}.html", "Cannot write"),
        ("--report a.html --annotations ./a.html", "both write"),
        ("--save new --annotations new.atr", "both write"),
    ],
)
def test_a_bad_name_is_refused_before_anything_is_done(tmp_path, options, words):
    (tmp_path / "mine.html").write_text("<p>Precious</p>")
    before = contents(tmp_path)
    result = stream(*options.split())
    assert (result.status, result.out, words in result.err) == (2, "", True)
    assert contents(tmp_path) == before


def test_its_own_files_are_replaced_whole_or_not_at_all(tmp_path, monkeypatch):
    def fill_disk(_samples):
        yield "a first chunk"
        raise OSError(errno.ENOSPC, "No space left on device")

    assert stream("--duration", 5, *BOTH).status == 0
    before = contents(tmp_path / "out")
    monkeypatch.setattr("heartlock.export.report.packing.chunks", fill_disk)
    result = stream(*BOTH)
    assert (result.status, "page.html: No space" in result.err) == (2, True)
    after = contents(tmp_path / "out")
    assert after.keys() == before.keys()
    assert [path.name for path in after if after[path] != before[path]] == ["rec.hl"]


def test_ctrl_c_leaves_a_summary_and_the_files(tmp_path, monkeypatch):
    at_ten_seconds(monkeypatch, lambda: signal.raise_signal(signal.SIGINT))
    result = stream(*BOTH)
    assert (result.status, result.summary["heart_rate"]) == (130, 75)
    check_cut_short(tmp_path, result.summary["beats"])


def test_ctrl_c_is_how_a_wearables_stream_ends(tmp_path, monkeypatch):
    at_ten_seconds(monkeypatch, lambda: signal.raise_signal(signal.SIGINT))
    result = stream(*BOTH, "--device", "emu-wearable", "--save", "out/live")
    assert result.status == 0
    check_cut_short(tmp_path, result.summary["beats"])
    saved, played = (recording.read(tmp_path / name).samples for name in ("out/live", "rec"))
    assert (waveforms.place_of(saved, played), len(saved) / RATE) == (0, result.summary["duration"])


def test_a_lost_device_leaves_the_files(tmp_path, monkeypatch):
    def unplugged(*_):
        raise DeviceError("Lost the cable.")

    at_ten_seconds(monkeypatch, lambda: monkeypatch.setattr(NativeTransport, "write", unplugged))
    result = stream(*BOTH)
    assert result.status == 3
    check_cut_short(tmp_path, len(result.events("beat")))


def test_a_closed_pipe_ends_the_stream_and_leaves_the_files(tmp_path, monkeypatch):
    def closed(*_):
        raise BrokenPipeError(errno.EPIPE, "Broken pipe")

    monkeypatch.setattr("heartlock.cli.stream_run._REFRESH_SECONDS", 0)
    at_ten_seconds(monkeypatch, lambda: monkeypatch.setattr(Output, "lines", closed))
    with pytest.raises(SystemExit):
        stream(*BOTH)
    page = (tmp_path / "out" / "page.html").read_text(encoding="utf-8")
    assert "Stopped after 0:00:1" in page
    assert "75 bpm" in page


def test_realtime_is_no_faster_than_the_heart_and_finds_the_same(monkeypatch):
    plain, waits = stream("--duration", 10), []
    monkeypatch.setattr(time, "sleep", waits.append)
    monkeypatch.setattr(time, "monotonic", lambda: sum(waits))
    assert stream("--duration", 10, "--realtime").out == plain.out
    assert (sum(waits), max(waits)) == pytest.approx((10, 0.1))


def test_what_a_slow_host_misses_of_a_wearable_is_a_gap():
    buffer = EcgBuffer(keeps_all=True)
    for time_of_piece, piece in ((-1, [1, 2, 3]), (4, [4, 5])):
        buffer.add(time_of_piece, np.int32(piece))
    assert buffer.last(10).tolist() == [2, 3, GAP, GAP, 4, 5]


def test_a_name_cannot_drive_the_terminal():
    result = host("stream-ecg", "--report", "\x1b]0;title\a.txt")
    assert (result.status, "?]0;title?.txt" in result.err) == (2, True)
