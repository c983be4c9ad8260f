"""The commands for the lock, the users, the settings and the episodes, as a user types them."""

import json
import time
from datetime import UTC, datetime, timedelta

import edfio
import numpy as np
import pytest
import wfdb

from firmware.wearable.test_faults import UNDEFINED, reset_after
from heartlock.devices import standby
from heartlock.export import signal_files
from heartlock.records import recording
from heartlock.samples import GAP, LEAD_OFF, RATE
from support import harness, waveforms
from support.commands import host


@pytest.fixture(scope="module")
def pauses(tmp_path_factory):
    return waveforms.write_csv(
        tmp_path_factory.mktemp("ecg") / "pauses.csv", waveforms.with_pauses(2)
    )


@pytest.fixture(scope="module")
def wearer(regular, tmp_path_factory):
    return waveforms.write_csv(
        tmp_path_factory.mktemp("ecg") / "me.csv", regular[: waveforms.seconds(50)]
    )


def on(device, folder):
    return lambda *arguments: host(*arguments, "--json", "--device", device, "--state", folder)


@pytest.fixture
def native(tmp_path):
    return on("native", tmp_path / "state")


@pytest.fixture
def key(native, wearer):
    return native("enroll", wearer, "--user", "me").summary["recovery_key"]


def check_export(episode, samples):
    hea, _, _, edf = episode["files"]
    record, marks = wfdb.rdrecord(hea[:-4]), wfdb.rdann(hea[:-4], "atr")
    microvolts = np.rint(record.p_signal[:, 0] * 1000)
    start = waveforms.place_of(microvolts, samples)
    onset = round(episode["lead_in"] * RATE)
    assert (record.fs, record.units, len(microvolts) / RATE) == (RATE, ["mV"], episode["strip"])
    assert marks.sample[marks.aux_note.index("pause")] == onset >= 8 * RATE
    beats = marks.sample[np.array(marks.symbol) == "N"]
    assert len(beats) > 12
    assert np.all(samples[start + beats] > 900)
    began = datetime.fromisoformat(episode["onset"]) - timedelta(seconds=episode["lead_in"])
    assert record.base_datetime.replace(tzinfo=UTC) == began

    file = edfio.read_edf(edf)
    assert np.array_equal(file.signals[0].data[: len(microvolts)], microvolts)
    assert file.startdatetime.replace(tzinfo=UTC) == began
    (pause,) = (each for each in file.annotations if each.text == "pause")
    assert (pause.onset, pause.duration) == pytest.approx((episode["lead_in"], 4))
    labelled = [round(each.onset * RATE) for each in file.annotations if each.text == "N"]
    assert labelled == beats.tolist()


@pytest.mark.parametrize("device", ["native", "emu-wearable"])
def test_enrol_store_be_refused_unlock_and_export(device, wearer, pauses, tmp_path):
    run = on(device, tmp_path / "state")
    assert run("enroll", wearer, "--user", "me").status == 0
    streamed = run("stream-ecg", pauses)
    assert (streamed.status, bool(streamed.events("beat"))) == (
        (0, True) if device == "native" else (1, False)
    )
    assert run("unlock", pauses).status == 1
    refused = run("episodes")
    assert (refused.status, "host unlock" in refused.err) == (1, True)

    unlocked = run("unlock", wearer, "--start", 30).summary
    assert (unlocked["locked"], unlocked["score"] is None) == (False, device != "native")
    listing = run("episodes", "--export", tmp_path / "out")
    stored = [each for each in listing.events("episode") if each["kind"] == "pause"]
    assert len(stored) == 2
    for episode in stored:
        assert abs(datetime.fromisoformat(episode["onset"]).timestamp() - time.time()) < 300
        check_export(episode, recording.read(pauses).samples)
    assert run("lock").summary["locked"]
    assert run("episodes").status == 1


@pytest.mark.parametrize("suffix", ["", ".edf"])
def test_an_export_keeps_gaps_and_large_offsets(tmp_path, suffix):
    samples = np.arange(1001, dtype=np.int32) * 60 - 400_000
    samples[10:20], samples[500] = GAP, LEAD_OFF
    is_real = samples > LEAD_OFF
    signal_files.write(tmp_path / f"strip{suffix}", signal_files.Annotated(samples, []))
    if suffix:
        file = edfio.read_edf(tmp_path / "strip.edf")
        values = file.signals[0].data[:1001]
        missing = [(round(a.onset * RATE), round(a.duration * RATE)) for a in file.annotations]
        assert missing == [(10, 10), (500, 1), (1001, 249)]
    else:
        values = wfdb.rdrecord(tmp_path / "strip").p_signal[:, 0] * 1000
        assert np.isnan(values[~is_real]).all()
    assert values[is_real] == pytest.approx(samples[is_real], abs=1e-6)


def test_the_key_as_people_copy_it(native, key):
    assert native("unlock", "--key", "0" * 32).status == 1
    assert native("unlock", "--key", key[:-1]).status == 2
    assert native("unlock", "--key", f" {key.upper().replace('-', ' ')}\n").status == 0
    new = native("users", "--new-key").summary["recovery_key"]
    assert [native("unlock", "--key", each).status for each in (key, new)] == [1, 0]


def test_users_are_granted_removed_and_the_last_only_on_purpose(native, key, pauses):
    assert native("enroll", pauses, "--user", "guest").status == 1
    native("unlock", "--key", key)
    assert native("users", "--grant").summary["grant_seconds"] > 299
    assert native("enroll", pauses, "--user", "guest").summary["recovery_key"] is None
    assert native("users", "--remove", "me").summary["users"] == ["guest"]
    unasked = native("users", "--remove", "guest")
    assert (unasked.status, "--yes" in unasked.err) == (2, True)
    assert native("users", "--remove", "guest", "--yes").summary["users"] == []
    assert native("info").summary["lock"] == "nobody_enrolled"


def test_config_is_kept_used_and_locked(native, wearer, pauses):
    assert native("config", "--pause", 4.5, "--lock-after", 60).summary["pause"] == 4.5
    assert native("stream-ecg", pauses).summary["episodes"]["pause"] == 0
    assert native("stream-ecg", pauses, "--pause", 3).summary["episodes"]["pause"] == 2
    assert native("config", "--bradycardia", 130).status == 2
    native("enroll", wearer, "--user", "me")
    assert native("config", "--pause", 3).status == 1
    assert native("config").summary["lock_after"] == 60


def test_erase_asks_first_and_works_while_locked(native, key):
    assert native("erase").status == 2
    assert native("info").summary["users"] == ["me"]
    assert native("erase", "--yes").status == 0
    assert native("episodes").summary["stored"] == 0


def let_time_pass(folder, seconds):
    kept = json.loads((folder / standby.FILE).read_text())
    (folder / standby.FILE).write_text(json.dumps(kept | {"since": kept["since"] - seconds}))


def test_between_commands_time_passes_and_emu_and_native_are_one_device(native, key, tmp_path):
    folder = tmp_path / "state"
    native("unlock", "--key", key)
    let_time_pass(folder, 200)
    assert on("emu", folder)("info").summary["lock"] == "keyed"
    let_time_pass(folder, 101)
    assert native("info").summary["lock"] == "timed_out"
    native("unlock", "--key", key)
    (folder / standby.FILE).write_text("damaged")
    assert (native("info").summary["lock"], native("info").summary["clock"]) == ("reset", None)


def test_during_the_delay_verify_is_refused_and_streaming_goes_on(
    native, key, wearer, pauses, tmp_path
):
    assert [native("verify", pauses).summary["verdict"] for _ in range(5)] == ["rejected"] * 5
    refused = native("verify", wearer)
    assert (refused.status, "must wait" in refused.err) == (1, True)
    streamed = native("stream-ecg", wearer)
    assert (len(streamed.events("note")), streamed.summary["locked"]) == (1, True)
    let_time_pass(tmp_path / "state", 30)
    assert native("verify", wearer).status == 0


def test_a_wearables_stream_is_saved_and_never_over_another(wearer, tmp_path):
    arguments = ("stream-ecg", wearer, "--duration", 15, "--json", "--device", "emu-wearable")
    result = host(*arguments, "--save", tmp_path / "live")
    saved = recording.read(tmp_path / "live").samples
    assert waveforms.place_of(recording.read(wearer).samples[: 15 * RATE], saved) is not None
    assert len(wfdb.rdann(str(tmp_path / "live"), "atr").sample) == result.summary["beats"] > 12
    assert host(*arguments, "--save", tmp_path / "live.hea").status == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("stream-ecg", "--device", "emu-wearable", "--pause", 2), "host config"),
        (("stream-ecg", "--device", "emu-wearable", "--model", "lasso"), "built-in models"),
        (("stream-ecg", "--device", "emu-wearable", "--save", "a b.csv"), "WFDB record"),
        (("stream-ecg", "--device", "native", "--save", "a.edf"), "for a wearable"),
        (("enroll", "--user", "me", "--device", "native"), "Name a RECORD"),
        (("unlock", "--device", "emu-wearable"), "Name a RECORD"),
        (("episodes", 7, "--device", "native"), "no episode 7"),
        (("episodes", "--format", "edf"), "--export"),
        (("users", "--grant", "--new-key"), "only one"),
        (("users", "--grant", "--device", "native"), "nobody enrolled"),
        (("config", "--lock-after", 5), "--lock-after must be"),
    ],
)
def test_bad_usage(arguments, words):
    result = host(*arguments)
    assert (result.status, words in result.err) == (2, True)


def test_info_shows_a_fault(monkeypatch):
    board = harness.wearable_board()
    reset_after(board, UNDEFINED)
    monkeypatch.setattr("heartlock.devices.connect.EmulatedBoard", lambda *_, **__: board)
    where = f"{board.image.function('hl_device_advance_time'):#010x}"
    assert f"by a fault at pc {where}" in host("info", "--device", "emu-wearable").out
    summary = host("info", "--device", "emu-wearable", "--json").summary
    assert (summary["fault"]["pc"], summary["sensor"]["state"]) == (where, "running")
