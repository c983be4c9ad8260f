"""No command replaces what it did not write, or loses its work to a signal or a damaged state."""

import os
import resource
import shutil
import signal
import subprocess
import sys

import pytest

from heartlock.devices.client import ProtocolClient
from heartlock.native import flash_file
from support import harness, waveforms
from support.commands import host

NATIVE = ("--device", "native")
HOST = [sys.executable, "-m", "heartlock"]


@pytest.fixture
def record(tmp_path):
    return waveforms.write_csv(tmp_path / "a.csv", waveforms.with_pauses(2))


def commands(people, record):
    return {
        "scores.csv": ("evaluate", "auth", people, "--people", "p[01]", "--scores"),
        "det.svg": ("evaluate", "auth", people, "--people", "p[01]", "--plot"),
        "beats.npz": ("segments", people, "--duration", 8, "--out"),
        "power.png": ("power-profile", "--device", "emu", "--duration", 1, "--plot"),
        "a.hl": ("stream-ecg", record, *NATIVE, "--annotations"),
        "report.html": ("stream-ecg", record, *NATIVE, "--report"),
        "diary.json": ("report", *NATIVE, "--out"),
    }


@pytest.mark.parametrize("name", commands(None, None))
def test_an_output_is_replaced_only_as_it_was_written(synthetic_people, record, tmp_path, name):
    command, path = commands(synthetic_people, record)[name], tmp_path / "out" / name
    assert [host(*command, path).status for _ in range(2)] == [0, 0]
    for contents in (path.read_bytes() + b"\0\0", b"someone's recording"):
        path.write_bytes(contents)
        result = host(*command, path)
        assert (result.status, "exists already" in result.err) == (2, True)
        assert [(each, each.read_bytes()) for each in path.parent.iterdir()] == [(path, contents)]


def test_a_second_export_keeps_an_edited_annotation_and_restores_the_rest(record, tmp_path):
    state = (*NATIVE, "--state", tmp_path / "state")
    host("stream-ecg", record, *state)
    host("episodes", "--export", tmp_path / "out", *state)
    edited, lost = min(tmp_path.glob("out/*.atr")), max(tmp_path.glob("out/*.edf"))
    edited.write_bytes(b"corrected")
    lost.unlink()
    result = host("episodes", "--export", tmp_path / "out", *state)
    assert (result.status, result.out.count("exists already")) == (0, 1)
    assert (edited.read_bytes(), lost.exists()) == (b"corrected", True)


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_ends_a_stream_as_ctrl_c_does(regular_file, tmp_path, name):
    files = ["--report", tmp_path / "r.html", "--annotations", tmp_path / "r.hl"]
    command = [*HOST, "stream-ecg", regular_file, *NATIVE, "--realtime", *files]
    variables = os.environ | {"XDG_DATA_HOME": str(tmp_path / "data")}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=variables) as process:
        next(line for line in process.stdout if " beat " in line)
        process.send_signal(getattr(signal, name))
        assert "Beats: " in process.stdout.read()
    assert process.returncode == 130
    assert {each.name for each in tmp_path.iterdir()} - {"data"} == {"r.html", "r.hl"}


@pytest.mark.parametrize("kind", ["native", "wearable"])
def test_the_lock_stays_open_until_the_key_has_been_shown(regular, kind):
    def interrupt(_key):
        raise KeyboardInterrupt

    worn = harness.worn() if kind == "wearable" else None
    transport = worn.board if worn else harness.transport("native")
    device = worn.device if worn else ProtocolClient(transport, kind)
    device.on_key = interrupt
    with pytest.raises(KeyboardInterrupt):
        (worn.wearable if worn else device).enrol("ann", regular)
    transport.pause(10)
    info = ProtocolClient(transport, kind).settle()
    assert (info.users, info.lock.is_locked) == ([], False)


@pytest.mark.parametrize("file", [flash_file.FLASH_FILE, flash_file.DIARY_FILE])
def test_erase_mends_a_cut_off_state_but_not_without_consent(record, tmp_path, file):
    state, path = (*NATIVE, "--state", tmp_path / "state"), tmp_path / "state" / file
    host("enroll", record, "--user", "ann", *state)
    os.truncate(path, 5000)
    assert "host erase" in host("info", *state).err
    assert (host("erase", *state).status, path.stat().st_size) == (2, 5000)
    assert host("erase", "--yes", *state).status == 0
    assert host("info", "--json", *state).summary["users"] == []


def test_erase_leaves_someone_elses_flash_bin(tmp_path):
    (tmp_path / "flash.bin").write_bytes(b"another program's")
    assert host("erase", "--yes", *NATIVE, "--state", tmp_path).status == 2
    assert (tmp_path / "flash.bin").read_bytes() == b"another program's"


def test_a_corrupt_episode_is_counted_as_damaged(record, tmp_path):
    state = (*NATIVE, "--state", tmp_path / "state", "--json")
    host("stream-ecg", record, *state)
    before = host("episodes", *state).summary
    with flash_file.open_flash(tmp_path / "state") as flash:
        flash[1000] ^= 1
    after = host("episodes", *state).summary
    assert (before["damaged"], after["damaged"], after["overwritten"]) == (0, 1, 0)
    assert after["stored"] == before["stored"] - 1


def test_a_new_state_folder_is_said_to_be_new(tmp_path):
    said = [host("info", *NATIVE, "--state", tmp_path / "mistyped").out for _ in range(2)]
    assert ["held no device" in each for each in said] == [True, False]


def test_names_that_look_the_same_are_one_user(record, tmp_path):
    state = (*NATIVE, "--state", tmp_path / "state", "--json")
    key = host("enroll", record, "--user", "Zo\xeb", *state).summary["recovery_key"]
    for name in ("Zoe\u0308", " Zo\xeb "):
        host("unlock", "--key", key, *state)
        assert host("enroll", record, "--user", name, *state).summary["replaced"]
        assert host("verify", record, "--user", name, *state).status == 0


@pytest.mark.skipif(sys.platform != "linux", reason="others refuse such a name")
def test_a_folder_named_in_latin_1(synthetic_people, tmp_path):
    for person, name in [("p0", os.fsdecode(b"Ren\xe9")), ("p1", "p1")]:
        shutil.copytree(synthetic_people / person, tmp_path / "people" / name)
    assert host("evaluate", "auth", tmp_path / "people", "--scores", tmp_path / "s.csv").status == 0
    assert "\nRen\\" in (tmp_path / "s.csv").read_text("utf-8")


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
def test_running_out_of_memory_is_one_line(tmp_path):
    rows = [f"{day * 86_000 + n / 250},{n * 37 % 99}" for day in range(28) for n in range(500)]
    (tmp_path / "days.csv").write_text("\n".join(["time (s),ecg (uV)", *rows]))
    result = subprocess.run(
        [*HOST, "stream-ecg", tmp_path / "days.csv", *NATIVE],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "not enough memory" in result.stderr
