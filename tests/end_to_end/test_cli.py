import subprocess
import sys

import numpy as np
import pytest

from heartlock.native import flash_file
from support import waveforms
from support.commands import host


@pytest.fixture
def synthetic(tmp_path):
    """A minute at 75 bpm, with R peaks at 0.4 s, 1.2 s and so on."""
    path = tmp_path / "synthetic.csv"
    samples = waveforms.synthetic(waveforms.steady(75), 15_000)
    rows = np.column_stack([np.arange(len(samples)) * 4, samples])
    np.savetxt(path, rows, "%d", ",", header="time (ms),ecg (uV)", comments="")
    return path


def test_stream_ecg_with_no_arguments_runs_the_sample_on_a_fresh_emulator():
    result = host("stream-ecg", "--duration", 30)
    assert result.status == 0
    assert result.out.startswith("Device: emu")
    assert "ALARM rhythm" in result.out
    assert "bpm" in result.out.splitlines()[-1]
    assert not flash_file.default_folder().exists()


def test_json_times_count_from_the_start_of_the_file(synthetic):
    result = host(
        "stream-ecg", synthetic, "--start", 8, "--duration", 4, "--device", "native", "--json"
    )
    assert result.lines[0] == {"event": "device", "device": "native"}
    beats = result.events("beat")
    assert [beat["time"] for beat in beats] == [8.4, 9.2, 10.0, 10.8, 11.6]
    assert [beat["rr"] for beat in beats] == [None, 0.8, 0.8, 0.8, 0.8]
    assert all(beat["class"] in "NSVFQ" for beat in beats)
    assert (result.summary["beats"], result.summary["heart_rate"]) == (5, 75)


def test_episodes_and_variability_in_json(synthetic):
    result = host("stream-ecg", synthetic, "--device", "native", "--json", "--tachycardia", 70)
    episode = {"event": "episode", "kind": "tachycardia", "start": 0.4, "end": 59.6}
    assert result.events("episode") == [episode | {"heart_rate": 75}]
    assert result.events("quality") == [{"event": "quality", "time": 0, "state": "good"}]
    assert (result.summary["sdnn_ms"], result.summary["rmssd_ms"]) == (0, 0)
    assert result.summary["quality_seconds"] == {"good": 60, "noisy": 0, "unreadable": 0}


def test_the_rhythm_threshold_reaches_the_device(arrhythmia_file):
    def spreads(threshold):
        options = ("--device", "native", "--json", "--rhythm-threshold", threshold)
        alarms = host("stream-ecg", arrhythmia_file, *options).events("alarm")
        return [alarm["spread_bpm"] for alarm in alarms if alarm["kind"] == "rhythm"]

    assert spreads(15.9375) == [spread for spread in spreads(0) if spread > 15.9375] != []


def test_streaming_to_a_device_with_users_follows_the_wearer(regular, arrhythmia, tmp_path):
    wearer = waveforms.write_csv(tmp_path / "wearer.csv", regular[:10_000])
    swapped = np.concatenate([regular[10_000:15_000], arrhythmia[:10_000]])
    device = ["--device", "native", "--state", tmp_path / "state", "--json"]
    assert host("stream-ecg", wearer, *device).events("wearer") == []
    host("enroll", wearer, "--user", "me", *device)
    result = host("stream-ecg", waveforms.write_csv(tmp_path / "swapped.csv", swapped), *device)
    recognised, lost = result.events("wearer")
    assert (recognised["state"], recognised["user"], lost["state"]) == ("recognised", "me", "lost")
    assert recognised["time"] < 20 < lost["time"] <= 50


def test_enrol_on_one_device_and_verify_on_the_other(regular_file, arrhythmia_file):
    name = "Zoë [b]O'Neil[/b]"
    enrolled = host("enroll", regular_file, "--user", name, "--device", "native", "--json")
    assert (enrolled.status, enrolled.summary["beats"]) == (0, 30)
    assert host("info", "--json").summary["users"] == [name]
    assert name in host("info").out

    accepted = host("verify", regular_file, "--start", 180, "--json")
    assert (accepted.status, accepted.summary["user"]) == (0, name)
    assert accepted.summary["score"] > accepted.summary["threshold"]
    rejected = host("verify", arrhythmia_file, "--json")
    assert (rejected.status, rejected.summary["verdict"]) == (1, "rejected")
    undecided = host("verify", regular_file, "--duration", 2, "--json")
    assert (undecided.status, undecided.summary["score"]) == (4, None)
    assert host("unlock", "--key", enrolled.summary["recovery_key"]).status == 0
    assert host("enroll", regular_file, "--user", "brief", "--duration", 4).status == 4


@pytest.mark.parametrize(
    ("arguments", "status", "complaint"),
    [
        ("stream-ecg missing.csv", 2, "missing.csv"),
        ("stream-ecg .", 2, "directory"),
        ("stream-ecg synthetic.csv --rhythm-threshold 16", 2, "0 to 15.9375"),
        ("stream-ecg synthetic.csv --gamma 3", 2, "0.25, 0.5, 1 or 2"),
        ("stream-ecg synthetic.csv --rate fast", 2, "--rate"),
        ("stream-ecg synthetic.csv --model nothing", 2, "lasso"),
        ("stream-ecg synthetic.csv --model synthetic.csv", 2, "not a Heartlock model"),
        ("stream-ecg synthetic.csv --device no-such-port", 3, "Cannot open no-such-port"),
        ("info --device no-such-port --state here", 2, "not a board"),
        ("info --state synthetic.csv", 2, "Cannot keep state"),
        ("verify synthetic.csv", 2, "nobody enrolled"),
        (f"enroll synthetic.csv --user {'é' * 16}", 2, "31 bytes"),
        ("enroll synthetic.csv --user \x1b[2J", 2, "printable"),
        ("enroll synthetic.csv", 2, "--user"),
        ("stream-ecg synthetic.csv --pause nan", 2, "--pause must be 1 to 30"),
        ("stream-ecg synthetic.csv --bradycardia 130", 2, "above --bradycardia"),
        ("stream-ecg synthetic.csv --model beats --model coprocessor", 2, "same task"),
        ("evaluate qrs .", 2, "no WFDB records"),
        ("bench --device native", 2, "Only the emulator"),
        ("train nothing --data .", 2, "lasso"),
        ("frobnicate", 2, "frobnicate"),
    ],
)
def test_errors_are_short_and_name_the_cause(synthetic, monkeypatch, arguments, status, complaint):
    monkeypatch.chdir(synthetic.parent)
    result = host(*arguments.split(" "))
    assert result.status == status
    assert complaint in result.err
    assert len(result.err.splitlines()) <= 2


def test_state_is_for_one_process_at_a_time(tmp_path):
    with flash_file.open_flash(tmp_path):
        result = host("info", "--state", tmp_path)
    assert (result.status, "Another process" in result.err) == (2, True)


def test_a_damaged_state_file_is_not_overwritten(tmp_path):
    (tmp_path / "flash.bin").write_bytes(b"precious")
    assert host("info", "--state", tmp_path).status == 2
    assert (tmp_path / "flash.bin").read_bytes() == b"precious"


def test_help_imports_nothing_heavy():
    script = "import sys; from heartlock.cli.main import run; run(['--help']); print(*sys.modules)"
    result = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert "stream-ecg" in result.stdout
    assert not {"numpy", "unicorn", "tensorflow"} & set(result.stdout.split())
