"""What the front page says of a stream and of a diary, in Chromium."""

import re
from dataclasses import replace
from types import SimpleNamespace

import pytest

from end_to_end.report import pages
from end_to_end.report.pages import OVERPRINTS, go_to, redraw
from heartlock.export.holter.figures import Figures
from heartlock.export.holter.model import Holter, KindTotal
from heartlock.export.report import page
from support.commands import host

pytestmark = pages.IN_A_BROWSER


def table(tab, section):
    rows = [row.split("\t") for row in tab.locator(f"{section} tr").all_inner_texts()]
    return {name: cells for name, *cells in rows}


def check_nothing_is_ruled_out(tab):
    text = tab.inner_text("body")
    assert not re.search(r"\bnone\b|no episode", text, re.IGNORECASE)
    assert set(tab.locator("#kinds .absent td").all_inner_texts()) == {"not checked"}
    assert table(tab, "#figures")["AF burden"] == ["not checked"]
    assert "bpm" not in tab.inner_text("#figures")


def test_af_in_a_mostly_noisy_record_is_shown_and_nothing_else_is_ruled_out(opened, report_of):
    tab = opened(report_of("cinc2017/A00321"))
    assert tab.inner_text("#findings").startswith("Too noisy to assess")
    assert "Atrial fibrillation: 1 episode" in tab.inner_text("#findings")
    assert set(tab.locator("#kinds .absent td").all_inner_texts()) == {"not checked"}


def test_noise_is_no_all_clear(opened, report_of):
    tab = opened(report_of("cinc2017/A02997"))
    assert tab.inner_text("#findings").startswith("Too noisy to assess")
    assert tab.text_content("#empty").startswith("Too noisy to assess")
    check_nothing_is_ruled_out(tab)
    assert not any(text.isdigit() for text in tab.locator("#paper text").all_text_contents())


def test_beats_in_noise_are_counted_apart_and_the_grey_has_a_key(opened, report_of):
    report = report_of("nstdb/118e06", "--duration", 480)
    tab, beats = opened(report), report.result.events("beat")
    ventricular = [beat["in_noise"] for beat in beats if beat["class"] == "V"]
    assert ventricular.count(True) > ventricular.count(False) > 0
    figures = table(tab, "#figures")
    assert figures["Ventricular (V)"][0].split()[0] == str(ventricular.count(False))
    assert figures["Beats in noise, apart"] == [str(sum(beat["in_noise"] for beat in beats))]
    assert re.fullmatch(r"none in the \d\d\S* % analysed", table(tab, "#kinds")["Pause"][0])
    go_to(tab, "6:00")
    assert tab.locator("#paper .label.in-noise").count() > 0
    shade = "(each) => getComputedStyle(each).color"
    key = tab.locator(".key:visible span", has_text="too noisy")
    assert key.locator(".swatch").evaluate(shade) == tab.locator("#paper .poor").evaluate(shade)


@pytest.mark.parametrize(
    ("record", "title"),
    [
        ("vf_mid", "Ventricular fibrillation"),
        ("vt150_106", "Ventricular run"),
        ("asys_end", "Pause"),
    ],
)
def test_a_dangerous_rhythm_leads_the_page(opened, report_of, record, title):
    tab = opened(report_of(f"cases/signals/{record}.npz"))
    first = tab.locator("#findings li").first
    assert first.inner_text().strip().startswith(f"URGENT {title}")
    strip = tab.locator("#worst figure").first
    assert strip.inner_text().startswith(title)
    assert strip.locator(".danger-shade").count() == 2  # its onset and its end
    assert strip.bounding_box()["y"] < 500
    go_to(tab, "1:30")
    assert tab.locator("#paper text.danger").text_content().startswith(title)


def test_alarms_are_explained_below_the_trace(opened, report_of):
    report = report_of("mitdb/208", "--duration", 300)
    tab = opened(report)
    assert not re.search("alarm|SDNN", tab.inner_text("header") + tab.inner_text("#overview"))
    rows = table(tab, "#variability")
    assert rows["Rhythm alarms"][0] == str(report.result.summary["alarms"]["rhythm"])
    assert rows["SDNN"][0] == f"{report.result.summary['sdnn_ms']} ms"
    assert "healthy" in rows["Rhythm alarms"][1]
    assert all("intervals" in rows[name][1] for name in ("SDNN", "RMSSD"))
    tops = [tab.locator(each).bounding_box()["y"] for each in ("#paper", "#variability")]
    assert tops == sorted(tops)


def test_a_name_is_whole_and_without_its_folders(opened, watch):
    tab = opened(watch)
    assert tab.text_content("h1") == f"ECG of {pages.JAPANESE_NAME}"
    assert "private_folder" not in watch.path.read_text(encoding="utf-8")


def test_a_diarys_tables_and_trend(opened, diary):
    tab, holter = opened(diary, timezone_id="America/Los_Angeles"), diary.holter
    assert holter.serial in tab.inner_text("header")
    kinds = table(tab, "#kinds")
    counts = [cells[0] for cells in list(kinds.values())[2:]]
    assert counts == [str(total.count) for total in holter.kinds[1:]]
    days = table(tab, "#days")
    pauses = days.pop("Day").index("Pause")
    assert list(days)[:2] == ["Mon 02 Mar", "Tue 03 Mar"]
    assert sum(int(cells[pauses]) for cells in days.values()) == int(kinds["Pause"][0])
    assert table(tab, "#breaks")["2026-03-08 13:30:00"] == ["loss of power", "4 h"]
    assert len(table(tab, "#presses")) == 1 + len(holter.presses)

    # The break began at 09:30 on 8 March, by the wearer's clock and not the reader's.
    def middle(element):
        box = element.bounding_box()
        return box["x"] + box["width"] / 2

    midnight, next_midnight = (
        middle(tab.locator("#trend text", has_text=re.compile(f"^{day} Mar"))) for day in (8, 9)
    )
    hours = 24 * (middle(tab.locator("#trend .break")) - midnight) / (next_midnight - midnight)
    assert hours == pytest.approx(9.5, abs=0.3)
    marks = tab.locator("#trend .mark").evaluate_all("(all) => all.map(m => m.getAttribute('d'))")
    assert [str(each.count("M")) for each in marks] == [*counts, str(len(holter.presses))]
    assert tab.evaluate(OVERPRINTS) == []


def test_every_stored_strip_can_be_viewed(opened, diary):
    tab, holter = opened(diary), diary.holter
    worst = [episode for total in holter.kinds for episode in total.worst]
    stored = {(each.kind, each.start) for each in [*holter.episodes, *worst] if each.strip}
    assert tab.locator("#worst .rows").count() == len(worst)
    assert tab.inner_text("#shown-title").startswith("Ventricular run")
    tab.click("#more")
    rows = tab.locator("#rows button:enabled")
    assert rows.count() == len(stored) + len(holter.presses)
    redraw(tab, rows.last.click)
    last = holter.episodes[-1].date
    assert tab.inner_text("#shown-title").endswith(f"{last:%Y-%m-%d %H:%M:%S}")
    assert f"{last.hour}:{last:%M:%S}" in tab.text_content("#paper")
    redraw(tab, lambda: tab.click("#trend", position={"x": 100, "y": 50}))
    assert "2026-03-02" in tab.inner_text("#shown-title")


def test_an_empty_diary_is_no_all_clear(opened, tmp_path):
    holter = Holter("<b>", "native", None, Figures.combined([]), [], [KindTotal("vf", 0, 0)], [])
    (path,) = page.write_holter(tmp_path / "empty.html", holter)
    tab = opened(SimpleNamespace(path=path))
    assert tab.inner_text("h1").endswith("<b>")
    check_nothing_is_ruled_out(tab)


def test_days_that_have_left_the_log_are_not_zero(opened, diary, tmp_path):
    kept = diary.holter.episodes[-100:]
    holter = replace(diary.holter, episodes=kept, listed_from=kept[0].start)
    (path,) = page.write_holter(tmp_path / "overwritten.html", holter)
    tab = opened(SimpleNamespace(path=path))
    days = table(tab, "#days")
    assert days["Tue 03 Mar"][days["Day"].index("Pause")] == "?"
    assert "earlier episodes are counted, but not marked" in tab.inner_text("main")


def test_host_report_shows_all_that_the_device_stored(opened, data, tmp_path):
    device = ("--device", "native", "--state", tmp_path / "state")
    host("stream-ecg", data / "mitdb/207", "--duration", 360, *device)
    stored = host("episodes", "--json", *device).events("episode")
    assert {"vf", "shape_anomaly"} < {each["kind"] for each in stored}
    report = SimpleNamespace(path=tmp_path / "report.html")
    assert host("report", "--out", report.path, *device).status == 0
    tab = opened(report)
    assert tab.inner_text("#findings").strip().startswith("URGENT Ventricular fibrillation")
    assert tab.locator("#rows button:enabled").count() == len(stored)
    assert tab.locator("#paper .label").count() > 0
