"""`host report`."""

import csv
import json
from datetime import UTC, datetime

import numpy as np
import pytest

from heartlock.cli.views import holter_report
from heartlock.devices import diary
from heartlock.export.holter import data_files, from_device, rows
from heartlock.export.holter.findings import findings
from heartlock.link.messages import Command, Monitor, Status
from heartlock.link.session import Reply, Session
from support import harness, upgrade, waveforms
from support.commands import host
from support.waveforms import seconds

MIDNIGHT = datetime(2030, 5, 2).astimezone().timestamp()


@pytest.fixture
def device(tmp_path):
    return ["--device", "native", "--state", tmp_path / "state"]


@pytest.fixture
def paused(device, tmp_path):
    """A device through which two pauses of 4 s have been streamed."""
    host("stream-ecg", waveforms.write_csv(tmp_path / "ecg.csv", waveforms.with_pauses(2)), *device)
    return device


def test_the_report_agrees_with_the_stream(arrhythmia, regular, device, tmp_path):
    noise = np.random.default_rng(0).normal(0, 400, seconds(20))
    samples = np.concatenate([arrhythmia, noise, regular[: seconds(40)], np.zeros(seconds(10))])
    record = waveforms.write_csv(tmp_path / "ecg.csv", samples)
    stream, report = (
        host("stream-ecg", record, *device, "--json"),
        host("report", *device, "--json"),
    )
    expected, summary = stream.summary, report.summary
    assert sum(expected["classes_in_noise"].values()) > 0
    for key in ("beats", "classes", "classes_in_noise", "episodes", "assessed"):
        assert summary[key] == expected[key]
    assert summary["wear_seconds"] == expected["duration"]
    assert summary["analysed_percent"] == pytest.approx(expected["analysed_percent"], abs=0.3)
    assert summary["heart_rate"] == pytest.approx(expected["heart_rate"], abs=0.3)
    assert summary["heart_rate_min"] < summary["heart_rate"] < summary["heart_rate_max"]
    streamed = [
        (each["kind"], each["start"], round(each["end"] - each["start"], 3), each["heart_rate"])
        for each in stream.events("episode")
    ]
    keys = ("kind", "start", "duration", "heart_rate")
    logged = [tuple(each[key] for key in keys) for each in report.events("episode")]
    assert sorted(logged) == sorted(streamed) != []


def test_a_press_is_in_the_streams_page_and_in_the_devices_report(device, tmp_path):
    page = tmp_path / "stream.html"
    host("stream-ecg", "--duration", 40, "--press", 20, "--report", page, *device)
    assert "The button was pressed once." in page.read_text(encoding="utf-8")
    (press,) = host("report", *device, "--json").events("press")
    assert press["start"] == pytest.approx(20, abs=0.2)


def test_each_format_holds_the_report(paused, tmp_path):
    page, table, document = (tmp_path / f"report.{suffix}" for suffix in ("html", "csv", "json"))
    arguments = ("report", *paused, "--out", page, "--out", table, "--out", document)
    assert "Pause: 2 episodes, 8.0 s in all. The longest: 4.0 s" in host(*arguments).out
    result = host(*arguments, "--json")  # our own files are replaced
    assert result.summary["files"] == [str(page), str(table), str(document)]
    assert "Pause: 2 episodes" in page.read_text(encoding="utf-8")
    assert 'class="chunk"' in page.read_text(encoding="utf-8")

    saved = json.loads(document.read_text(encoding="utf-8"))
    assert saved["summary"].items() <= result.summary.items()
    assert [{"event": "episode", **each} for each in saved["episode"]] == result.events("episode")
    with table.open(newline="") as file:
        lines = list(csv.DictReader(file))
    assert [line["duration"] for line in lines if line["event"] == "episode"] == ["4.0", "4.0"]
    assert [line["episodes_pause"] for line in lines if line["event"] == "summary"] == ["2"]


@pytest.mark.parametrize("name", ["mine.html", "mine.csv", "mine.json", "mine.pdf"])
def test_another_programs_file_is_left_alone(device, tmp_path, name):
    (tmp_path / name).write_text("precious")
    result = host("report", *device, "--out", tmp_path / name)
    assert (result.status, name in result.err) == (2, True)
    assert (tmp_path / name).read_text() == "precious"


def test_an_empty_diary_is_no_all_clear(device, tmp_path):
    result = host("report", *device, "--out", tmp_path / "empty.html")
    assert (result.status, "no rhythm can be ruled out" in result.out) == (0, True)
    summary = host("report", *device, "--json").summary
    assert (summary["assessed"], summary["wear_seconds"]) == (False, 0)
    assert summary["heart_rate"] is summary["af_burden_percent"] is None


def test_a_locked_device_gives_nothing(paused, regular_file, tmp_path):
    host("enroll", regular_file, "--user", "me", *paused)
    result = host("report", *paused, "--out", tmp_path / "report.csv")
    assert (result.status, "locked" in result.err, "Pause" in result.out) == (1, True, False)
    assert not (tmp_path / "report.csv").exists()


def test_firmware_without_a_diary_is_named_as_the_cause(device, monkeypatch):
    exchange = Session.exchange

    def as_released(session, command, payload=b""):
        if command == Command.DIARY:
            return Reply(Status.UNKNOWN_COMMAND, [])
        return exchange(session, command, payload)

    monkeypatch.setattr(Session, "exchange", as_released)
    result = host("report", *device)
    assert (result.status, "keeps no diary" in result.err) == (3, True)


def test_an_upgraded_device_shows_its_old_episodes_once():
    device = harness.device(flash=upgrade.released_flash())
    device.unlock(bytes.fromhex("d862c2e36b0a42f7827c67ebc8d44df7"))
    for count in (2, 3):
        holter = from_device.read(device, with_strips=True)
        (pauses,) = [total for total in holter.kinds if total.count]
        assert (pauses.kind, pauses.count, pauses.seconds) == ("pause", count, 4 * count)
        assert round(pauses.longest.date.timestamp()) == upgrade.CLOCK + 16
        assert len(pauses.longest.strip.samples) > seconds(4)
        assert "2 episodes stored by earlier firmware" in findings(holter)[-1].text
        list(device.run(Monitor(), waveforms.with_pauses(1)))


def period(time, clock, rate=60, noisy=0, af=0):
    classes = {"N": (300 - noisy) * rate // 60, "S": 0, "V": 0, "F": 0, "Q": 0}
    rates = (None,) * 3 if noisy == 300 else (rate - 10, rate, rate + 10)
    return diary.TrendBin(
        time, clock, 300, *rates, classes, dict.fromkeys(classes, 0), af, noisy, 0
    )


def run(time, length, rate):
    return diary.LoggedEpisode("ventricular_run", time, None, length, rate, "ended", None)


@pytest.fixture
def summarise(monkeypatch):
    def read(trend, episodes=(), totals=None, breaks=()):
        stored = diary.Diary(trend, list(episodes), totals or {}, [], list(breaks), [], [])
        monkeypatch.setattr(diary, "read_diary", lambda _: stored)
        return from_device.read(harness.device(), with_strips=False)

    return read


def test_days_follow_the_clock_and_breaks_are_not_wear(summarise):
    holter = summarise(
        [
            period(0, MIDNIGHT - 300, af=150),
            period(300, MIDNIGHT, rate=120),
            period(600, MIDNIGHT + 900, rate=90),
            period(900, None, noisy=300),
        ],
        breaks=[
            diary.Break(600, MIDNIGHT + 900, 600, "fault"),
            diary.Break(900, None, None, "power"),
        ],
    )
    assert [each.start for each in holter.trend] == [0, 300, 1200, 1500]
    assert [(each.time, each.seconds) for each in holter.breaks] == [(600, 600), (1500, None)]
    days = [
        (day["date"], day["heart_rate"], day["af_burden_percent"])
        for day in rows.sections(holter)["day"]
    ]
    assert days == [("2030-05-01", 60, 50), ("2030-05-02", 105, 0), (None, None, None)]
    expected = {"wear_seconds": 1200, "analysed_percent": 75, "af_burden_percent": 16.67}
    expected |= {"heart_rate_min": 50, "heart_rate": 90, "heart_rate_max": 130}
    assert expected.items() <= rows.summary(holter).items()
    assert holter.began.astimezone(UTC).timestamp() == MIDNIGHT - 300
    text = holter_report.as_text(holter)
    assert "The other 5 min could not be checked" in text
    assert text.splitlines()[-1].split().count("unknown") == 4


def test_a_sustained_tachycardia_is_not_hidden_by_the_longest_and_the_fastest_run(summarise):
    runs = [run(0, 50, 60), run(100, 20, 180), run(200, 1, 220)]
    totals = {"ventricular_run": diary.KindTotals(3, 71, runs[0], None)}
    first = findings(summarise([period(0, None)], runs, totals))[0]
    assert (first.level, "Sustained: 20.0 s at 180 bpm" in first.text) == ("urgent", True)


def test_episodes_that_left_the_log_still_count(summarise):
    totals = {"ventricular_run": diary.KindTotals(3000, 4000, run(0, 50, 160), None)}
    holter = summarise([period(600, None)], [run(700, 1, 220)], totals)
    assert rows.summary(holter)["episodes"]["ventricular_run"] == 3000
    text = " ".join(each.text for each in findings(holter))
    assert "The longest: 50.0 s" in text
    assert "fastest" not in text
    assert "only the latest 1 of 3,000" in text
    assert "trend has been overwritten" in text
    assert not holter.days[0].are_episodes_complete


def test_text_in_a_spreadsheet_stays_text(tmp_path):
    device = harness.device()
    device.name = "=1+1"
    data_files.write_csv(tmp_path / "report.csv", from_device.read(device, with_strips=False))
    with (tmp_path / "report.csv").open(newline="") as file:
        assert [line["device"] for line in csv.DictReader(file) if line["device"]] == ["'=1+1"]
