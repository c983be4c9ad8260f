"""Onsets, and what the host says of a signal that it could not check."""

import io
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import wfdb
from rich.console import Console

import heartlock
from heartlock.api.stream import Stream
from heartlock.api.totals import Totals
from heartlock.cli.views.live import LivePanel
from heartlock.cli.views.monitor_report import as_text
from heartlock.devices.client import ProtocolClient
from heartlock.devices.connect import Connection
from heartlock.devices.wearable import Wearable
from heartlock.link import messages
from heartlock.link.messages import EpisodeKind, LockState, QualityState
from heartlock.samples import RATE
from heartlock.util.coverage import Coverage
from support import harness, waveforms
from support.commands import host
from support.waveforms import seconds


def streamed(samples, tmp_path, *options):
    record = waveforms.write_csv(tmp_path / "ecg.csv", samples)
    return host("stream-ecg", record, "--device", "native", *options)


def noise(length):
    return np.random.default_rng(1).normal(0, 400, seconds(length)).astype(np.int32)


def beats(start, count, interval, label="N"):
    return [messages.Beat(start + n * interval, interval, ord(label)) for n in range(count)]


@pytest.fixture(scope="module")
def fibrillation():
    """30 s of a regular rhythm, then 20 s of 5 Hz waves that wander in rate and size."""
    time = np.arange(seconds(20)) / RATE
    waves = (500 + 200 * np.sin(2.1 * time)) * np.sin(10 * np.pi * time + 2 * np.sin(3.7 * time))
    return np.concatenate([waveforms.synthetic(waveforms.steady(37), seconds(30), hiss=5), waves])


def test_an_onset_comes_while_its_episode_lasts(fibrillation, tmp_path):
    result = streamed(fibrillation, tmp_path, "--json", "--annotations", tmp_path / "ecg.hl")
    (onset,) = [each for each in result.events("onset") if each["kind"] == "vf"]
    (episode,) = [each for each in result.events("episode") if each["kind"] == "vf"]
    assert list(onset) == ["event", "kind", "start", "time"]
    assert onset["start"] == episode["start"] < onset["time"] < 40 < episode["end"]
    assert episode["heart_rate"] is None
    assert (result.summary["episodes"]["vf"], result.summary["ongoing"]) == (1, {})

    annotations = wfdb.rdann(str(tmp_path / "ecg"), "hl")
    assert "(VF" in annotations.aux_note
    assert [symbol for symbol in annotations.symbol if symbol in "[]"] == ["[", "]"]
    assert "!!! VENTRICULAR FIBRILLATION OR FLUTTER !!!" in streamed(fibrillation, tmp_path).out


def test_a_stream_that_joins_a_wearable_in_an_episode_is_told_of_it(fibrillation):
    worn = harness.worn()
    worn.wearable.wait_for_sensor()
    worn.board.electrodes.play(fibrillation[seconds(20) :].astype(np.int32))
    worn.device.session.pause(22)
    sensor_only = Wearable(worn.device)
    stream = Stream(Connection(worn.device, "a wearable", sensor_only), None, seconds=2)
    onsets = {each.kind: each for each in harness.only(heartlock.Onset, stream.events())}
    assert (onsets["vf"].start, onsets["vf"].time) == (pytest.approx(-12, abs=2), 0)
    assert "Episodes: vf under way" in as_text(stream.summary())


def test_firmware_without_a_vf_model_does_not_rule_vf_out(monkeypatch):
    info = ProtocolClient.info
    monkeypatch.setattr(ProtocolClient, "info", lambda device: replace(info(device), models=[]))
    result = host("stream-ecg", "--duration", 10, "--device", "native", "--json")
    assert "does not look for ventricular fibrillation" in result.events("note")[0]["text"]
    assert "vf" not in result.summary["episodes"]


def test_the_library_yields_onsets():
    recording = heartlock.read_record(waveforms.with_pauses(1), rate=RATE, units="uV")
    with heartlock.Device("native") as device:
        events = list(device.stream(recording))
    (onset,), (pause,) = (
        harness.only(heartlock.Onset, events),
        harness.only(heartlock.Episode, events),
    )
    assert events.index(onset) < events.index(pause)
    assert pause == heartlock.Episode("pause", onset.start, pause.end)


@pytest.mark.parametrize(
    ("samples", "reason"),
    [
        (noise(30), "to assess (0 % analysed)"),
        (np.zeros(seconds(30)), "too little readable signal to assess"),
    ],
    ids=["noise", "flat"],
)
def test_a_signal_that_was_not_checked_gets_no_all_clear(samples, reason, tmp_path):
    text = streamed(samples, tmp_path).out
    assert reason in text
    assert "none" not in text
    assert "bpm" not in text
    summary = streamed(samples, tmp_path, "--json").summary
    assert (summary["assessed"], summary["analysed_percent"]) == (False, 0)
    assert summary["heart_rate"] is summary["median_heart_rate"] is None
    assert summary["classes_in_noise"] == summary["classes"]


@pytest.mark.parametrize(
    ("coverage", "words"),
    [
        (Coverage(60), "none"),
        (Coverage(86_400, 1), "none in the 99.9 % analysed"),
        (Coverage(50, 25, 25), "none in the 50 % analysed"),
        (Coverage(49, 51), "too noisy to assess (49 % analysed)"),
        (Coverage(5), "too short to assess (5 s analysed)"),
        (Coverage(), "too short to assess (0 s analysed)"),
    ],
)
def test_none_says_how_much_was_checked(coverage, words):
    assert coverage.nothing_found() == words


def test_beats_in_noise_are_counted_apart_and_give_no_heart_rate():
    totals = Totals(0)
    good, noisy = messages.Quality(0, QualityState.GOOD), messages.Quality(5000, QualityState.NOISY)
    for record in (good, *beats(0, 20, 250), noisy, *beats(5000, 40, 75, "V")):
        totals.add(record)
    summary = totals.summary(8000, locked=False)
    assert (summary.beats, summary.classes["V"], summary.median_heart_rate) == (60, 40, 60)
    assert "Beats: 60 (20 N; 40 in noise)" in as_text(summary)
    assert "Episodes: none in the 62.5 % analysed" in as_text(summary)


def test_unended_episodes_and_kinds_of_later_firmware_are_shown():
    totals = Totals(0)
    totals.add(messages.Onset(0, 500, EpisodeKind.VF))
    assert "ONSET kind_9" in as_text(totals.add(messages.Onset(0, 500, 9)))
    assert totals.add(messages.Episode(0, 750, 9, 960)) == heartlock.Episode("kind_9", 0, 3, 60)
    assert "Episodes: vf under way, 1 kind_9" in as_text(totals.summary(1000, locked=False))


def test_the_panel_has_a_banner_in_vf_and_no_heart_rate_in_noise_or_vf():
    def frame(*records):
        totals, screen = Totals(0), io.StringIO()
        stream = SimpleNamespace(
            start=0,
            position=3000,
            length=6000,
            lock=messages.Lock(LockState.NOBODY_ENROLLED, 0, 0, 0, 0, ""),
            refresh_lock=lambda: None,
            summary=lambda: totals.summary(3000, locked=False),
            last=lambda count: np.zeros(count, np.int32),
        )
        panel = LivePanel(Console(file=screen, width=80), stream)
        for record in (messages.Quality(0, QualityState.GOOD), *beats(0, 9, 250), *records):
            panel.add(totals.add(record))
        panel.refresh()
        panel.close()
        return screen.getvalue()

    assert " 60 bpm" in frame()
    assert " -- bpm" in frame(messages.Quality(2100, QualityState.NOISY), *beats(2100, 9, 75))
    in_vf = frame(messages.Onset(2000, 2900, EpisodeKind.VF))
    assert "!!! VENTRICULAR FIBRILLATION OR FLUTTER for 0:00:04 !!!" in in_vf
    assert " -- bpm" in in_vf
