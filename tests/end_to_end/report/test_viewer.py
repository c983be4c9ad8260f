"""The trace, the plots and the list, in Chromium."""

import re

import numpy as np
import pytest

from end_to_end.report import pages
from end_to_end.report.pages import OVERPRINTS, TRACE, choose, go_to, redraw, shown_times
from heartlock.samples import RATE

pytestmark = pages.IN_A_BROWSER

PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}

TOPS = "(elements) => elements.map((each) => each.getBoundingClientRect().top)"

# Keeps each canvas's texts, which cannot be read back from its pixels.
KEEP_CANVAS_TEXT = """() => {
    const fillText = CanvasRenderingContext2D.prototype.fillText;
    CanvasRenderingContext2D.prototype.fillText = function (words, ...rest) {
        (this.canvas.texts ??= []).push(words);
        fillText.call(this, words, ...rest);
    };
    dispatchEvent(new Event("afterprint"));
}"""


def headroom(tab):
    """The pixels between the trace and the top and the bottom of the paper."""
    heights = np.concatenate(tab.evaluate(TRACE))[:, 1]
    sheet = tab.locator("#paper .sheet").bounding_box()
    return heights.min() - sheet["y"], sheet["y"] + sheet["height"] - heights.max()


def touch(tab, *frames):
    """Moves fingers through the frames, each of which has a point for each finger."""
    session = tab.context.new_cdp_session(tab)
    kinds = ["touchStart", *["touchMove"] * (len(frames) - 1), "touchEnd"]
    for kind, fingers in zip(kinds, [*frames, []], strict=True):
        points = [{"x": x, "y": y, "id": finger} for finger, (x, y) in enumerate(fingers)]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        tab.evaluate("new Promise(requestAnimationFrame)")


def centred(tab, selector):
    element = tab.locator(selector)
    element.evaluate("(element) => element.scrollIntoView({block: 'center'})")
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_names_stay_text(opened, pauses):
    tab = opened(pauses)
    assert tab.inner_text("h1") == "ECG of a&amp;b.csv"
    assert pages.CHANNEL in tab.inner_text("header")
    assert "not a medical device" in tab.inner_text("header")
    tab.select_option("#kind", label="Wearer (1)")
    assert pages.USER in tab.inner_text("#rows")


def test_the_scale_is_true_and_a_gap_is_not_bridged(opened, pauses):
    tab = opened(pauses)
    go_to(tab, "4:36")
    pages.check_scale_and_gap(tab.evaluate(TRACE), pauses.samples)
    assert "gap" in tab.text_content("#paper")
    redraw(tab, lambda: tab.click("#zoom-in"))
    step = np.diff(tab.evaluate(TRACE)[0], axis=0)[:, 0].mean()
    assert step == pytest.approx(50 / RATE * pages.PIXELS_PER_MILLIMETRE, rel=0.01)


def test_the_list_the_strips_and_the_plots_lead_to_the_trace(opened, pauses):
    tab, episodes = opened(pauses), pauses.result.events("episode")
    tab.click("#to-ecg")
    assert tab.locator("#paper").bounding_box()["y"] < 200
    rows = tab.locator("#rows button")
    assert rows.count() == len(episodes) > 10
    redraw(tab, rows.nth(3).click)
    assert int(episodes[3]["start"]) in shown_times(tab)
    assert "Pause, 4." in tab.text_content("#paper")
    assert tab.locator("#paper .label.N").count() > 5
    for target in ("#plots .heart-rate canvas", "#worst .rows", "#plots .poincare canvas"):
        go_to(tab, "4:36")
        redraw(tab, tab.locator(target).first.click)
        assert shown_times(tab)[0] != 276


def test_keys_are_not_trapped(opened, pauses):
    tab = opened(pauses)

    def check_an_arrow_moves_the_trace():
        before = shown_times(tab)[0]
        redraw(tab, lambda: tab.keyboard.press("ArrowRight"))
        assert shown_times(tab)[0] > before

    go_to(tab, "1:00")
    check_an_arrow_moves_the_trace()
    tab.press("#go-to", "Escape")
    check_an_arrow_moves_the_trace()
    for menu in ("#speed", "#gain", "#kind"):
        chosen = tab.input_value(menu)
        tab.focus(menu)
        check_an_arrow_moves_the_trace()
        assert tab.input_value(menu) == chosen


def test_a_time_outside_the_ecg_gets_a_message(opened, pauses):
    tab = opened(pauses)
    for time, message in [
        ("9:00", f"The ECG ends at 0:05:{len(pauses.samples) / RATE - 300:02.0f}."),
        ("1", "The ECG starts at 0:00:02."),
        ("1:00", ""),
    ]:
        go_to(tab, time)
        assert tab.inner_text("#message") == message
    tab.fill("#go-to", "noon")
    tab.press("#go-to", "Enter")
    assert "h:mm:ss" in tab.inner_text("#message")


@pytest.mark.parametrize(("record", "gain"), [("mitdb/208", 20), ("mitdb/107", 10)])
def test_a_tall_trace_is_whole(opened, report_of, record, gain):
    tab = opened(report_of(record, "--duration", 300))
    choose(tab, "#gain", gain)
    for time in ("0:10", "2:20", "4:00"):
        go_to(tab, time)
        assert min(headroom(tab)) > 5
        assert tab.is_hidden("#pan")


def test_a_trace_that_cannot_fit_says_so_and_pans(opened, report_of):
    tab = opened(report_of("mitdb/107", "--duration", 300))
    choose(tab, "#gain", 40)
    assert "cut off" in tab.text_content("#paper")
    for edge, button in enumerate(["#pan-up", "#pan-down"]):
        for _ in range(6):
            redraw(tab, tab.locator(button).click)
        assert headroom(tab)[edge] > 5 > headroom(tab)[1 - edge]


def test_labels_never_overprint(opened, report_of):
    for report, time in [
        (report_of("mitdb/207"), "26:00"),
        (report_of("mitdb/208", "--duration", 300), "0:00"),
    ]:
        tab = opened(report)
        for speed in (25, 12.5, 2.5, 0.5):
            choose(tab, "#speed", speed)
            go_to(tab, time)
            assert tab.evaluate(OVERPRINTS) == []
            sheet = tab.locator("#paper .sheet").bounding_box()
            names = tab.locator("#paper text:is(.episode, .danger)").evaluate_all(TOPS)
            assert min(names, default=np.inf) >= sheet["y"] + sheet["height"]  # clear of the trace
        assert tab.locator("#paper .tick.V").count() > 10


def test_the_heart_rates_axis_fits_the_rhythm(opened, report_of):
    tab = opened(report_of("mitdb/207"))
    tab.evaluate(KEEP_CANVAS_TEXT)
    texts = tab.wait_for_function("() => document.querySelector('#plots canvas').texts")
    rates = [int(text) for text in texts.json_value() if text.strip().isdigit()]
    assert 120 <= max(rates) <= 240
    assert re.search(r"Arrowheads mark \d+ beyond", tab.inner_text("#plots .heart-rate"))


def test_on_a_phone(opened, pauses):
    tab = opened(pauses, **PHONE)
    assert tab.evaluate("document.documentElement.scrollWidth") == 390
    for control in tab.locator(":is(button, select, input):visible").all():
        box = control.bounding_box()
        assert min(box["width"], box["height"]) >= 44

    go_to(tab, "1:00")
    for target in ("#plots .heart-rate canvas", "#plots .poincare canvas", "#paper"):
        (x, y), scrolled = centred(tab, target), tab.evaluate("scrollY")
        touch(tab, *([(x + step / 10, y + step)] for step in [*range(0, 100, 20), 100, 100, 100]))
        tab.wait_for_function("(before) => scrollY < before", arg=scrolled)
        assert shown_times(tab)[0] == 60

    x, y = centred(tab, "#paper")
    touch(tab, *([(x - spread, y), (x + spread, y)] for spread in range(40, 81, 10)))
    assert tab.input_value("#speed") == "50"
    assert 60 < shown_times(tab)[0] < 62
    touch(tab, *([(x - step, y)] for step in range(0, 161, 40)))
    assert shown_times(tab)[0] >= 62


def test_the_dark_theme(opened, pauses):
    def brightness(selector, style):
        colour = tab.locator(selector).first.evaluate(f"(each) => getComputedStyle(each).{style}")
        return np.mean([int(level) for level in re.findall(r"\d+", colour)[:3]])

    def check_theme(paper):
        inks = brightness("h1", "color"), brightness("#worst .trace", "stroke")
        for level in (brightness("body", "backgroundColor"), brightness("#worst .sheet", "fill")):
            assert abs(level - paper) < 40
            assert all(abs(ink - level) > 180 for ink in inks)

    tab = opened(pauses, color_scheme="dark")
    check_theme(paper=0)
    plot = "document.querySelector('#plots canvas').toDataURL()"
    dark_plot = tab.evaluate(plot)
    tab.emulate_media(color_scheme="light")
    check_theme(paper=255)
    tab.wait_for_function(f"(dark) => {plot} !== dark", arg=dark_plot)
    tab.emulate_media(color_scheme="dark", media="print")
    check_theme(paper=255)
