"""The report as Chromium prints it."""

import re

import pytest

from end_to_end.report import pages
from end_to_end.report.pages import pdf_pages, printed_speed, times_in

pytestmark = pages.IN_A_BROWSER


def test_a_watchs_export_is_printed_whole_with_its_own_date(opened, watch):
    first_page = pdf_pages(opened(watch).pdf(format="A4"))[0]
    assert set(range(30)) <= set(times_in(first_page))
    assert set(re.findall(r"\d{4}-\d\d-\d\d", first_page)) == {"2021-12-17"}


@pytest.mark.parametrize("record", ["mitdb/232", "cases/signals/pauses_then_asystole.npz"])
def test_the_worst_pauses_are_printed_with_both_ends(opened, report_of, record):
    report = report_of(record)
    tab = opened(report)
    pauses = [each for each in report.result.events("episode") if each["kind"] == "pause"]
    lengths = sorted((each["end"] - each["start"] for each in pauses), reverse=True)
    texts = pdf_pages(tab.pdf(format="Letter"))
    assert all(record.split("/")[-1] in text.lstrip().splitlines()[0] for text in texts)
    listed = re.findall(r"\d:\d\d:\d\d +([\d.]+) s\b", "".join(texts).split("longest episodes")[1])
    assert float(listed[0]) == pytest.approx(lengths[0], abs=0.06)

    tab.emulate_media(media="print")
    strips = tab.locator("figure:has(.rows)", has=tab.locator("figcaption", has_text="Pause"))
    assert strips.count() == 3
    for strip, seconds in zip(strips.all(), lengths, strict=False):
        assert strip.inner_text().startswith(f"Pause, {seconds:.1f} s")
        shades = [each.bounding_box() for each in strip.locator(".danger-shade").all()]
        beats = [each.bounding_box() for each in strip.locator(".label").all()]
        middles = [box["x"] + box["width"] / 2 for box in beats]
        for edge in (shades[0]["x"], shades[-1]["x"] + shades[-1]["width"]):
            assert min(abs(middle - edge) for middle in middles) < 2


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_a_diarys_first_page_has_the_whole_summary(opened, diary, paper):
    tab = opened(diary)
    pdf = tab.pdf(format=paper)
    texts = pdf_pages(pdf)
    assert all(title in texts[0] for title in ("Findings", "Figures", "Episodes", "Over time"))
    assert all(diary.holter.name in text for text in texts)
    assert f"Page 1 of {len(texts)}" in texts[0]
    assert printed_speed(pdf) == pytest.approx(25, abs=0.05)
    tab.emulate_media(media="print")
    overflows = "(all) => all.filter((each) => each.scrollHeight > each.clientHeight + 1).length"
    assert tab.locator(".scrolls").evaluate_all(overflows) == 0
