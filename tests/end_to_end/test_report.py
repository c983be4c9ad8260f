"""The report, in a real browser."""

import re
import shutil

import numpy as np
import pytest

from heartlock.samples import RATE
from support import waveforms
from support.commands import host

CHROMIUM = shutil.which("chromium")
pytestmark = [
    pytest.mark.thorough,
    pytest.mark.skipif(CHROMIUM is None, reason="chromium is not on the PATH"),
]

PIXELS_PER_MILLIMETRE = 96 / 25.4
CHANNEL = "<img src=x onerror=alert(1)> ECG"
USER = "</script><b>$name"
START = 2
OFFSET = -300_000  # microvolts; a typical electrode offset
GAP = slice(280 * RATE, 281 * RATE)  # in the second of the page's chunks

# Each line of the trace, as points on the screen.
TRACE = """() => {
    const path = document.querySelector("#paper .trace");
    const onScreen = (pair) => new DOMPoint(...pair.split(",").map(parseFloat))
        .matrixTransform(path.getScreenCTM());
    return path.getAttribute("d").split("M").slice(1)
        .map((line) => line.split(" ").map(onScreen).map(({x, y}) => [x, y]));
}"""
PRINTED_WIDTHS = '[...document.querySelectorAll("figure svg")].map((svg) => svg.clientWidth)'


@pytest.fixture
def samples():
    return waveforms.with_pauses(16)


@pytest.fixture
def report(samples, tmp_path):
    values = (samples + OFFSET).astype(float)
    values[GAP] = np.nan
    record, path = tmp_path / "a&amp;b.csv", tmp_path / "report.html"
    rows = np.column_stack([np.arange(len(values)) / RATE, values])
    np.savetxt(record, rows, "%.3f", ",", header=f"time (s),{CHANNEL}", comments="")
    options = ("--units", "uV", "--device", "native", "--state", tmp_path / "state")
    assert host("enroll", record, "--user", USER, *options).status == 0
    result = host("stream-ecg", record, "--start", START, "--report", path, "--json", *options)
    return path, result.events("episode")


@pytest.fixture
def page():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        yield browser.new_page(viewport={"width": 1280, "height": 800}, offline=True)
        browser.close()


def redraw(page, action):
    old = page.query_selector("#paper svg")
    action()
    page.wait_for_function("(old) => !old.isConnected", arg=old)


def check_names_are_text(page):
    assert "a&amp;b.csv" in page.inner_text("h1")
    assert CHANNEL in page.inner_text("header")
    assert "not a medical device" in page.inner_text("header")
    page.select_option("#kind", label="Wearer (1)")
    assert USER in page.inner_text("#rows")
    page.select_option("#kind", index=0)


def check_scale_and_gap(page, samples):
    page.fill("#go-to", "4:36")
    redraw(page, lambda: page.press("#go-to", "Enter"))
    before, after = (np.array(line) / PIXELS_PER_MILLIMETRE for line in page.evaluate(TRACE))
    shown = samples[276 * RATE : GAP.start]
    across, down = (before - before[0]).T
    assert across == pytest.approx(np.arange(len(shown)) / RATE * 25, abs=0.03)
    assert -down == pytest.approx((shown - shown[0]) / 1000 * 10, abs=0.03)
    assert after[0, 0] - before[-1, 0] == pytest.approx(25.1, abs=0.03)
    assert "gap" in page.text_content("#paper")

    redraw(page, lambda: page.click("#zoom-in"))
    assert np.diff(page.evaluate(TRACE)[0], axis=0)[:, 0].mean() == pytest.approx(
        50 / RATE * PIXELS_PER_MILLIMETRE, rel=0.01
    )


def check_jumps(page, episodes):
    rows = page.locator("#rows button")
    assert rows.count() == len(episodes) > 10
    redraw(page, rows.nth(3).click)
    minutes, seconds = divmod(int(episodes[3]["start"]), 60)
    assert f"0:{minutes:02}:{seconds:02}" in page.text_content("#paper")
    assert "pause" in page.text_content("#paper")
    assert page.locator("#paper .label.N").count() > 5
    for plot in ("#heart-rate", "#poincare"):
        redraw(page, page.locator(plot).click)


def check_print(page):
    page.emulate_media(media="print")
    widths = page.evaluate(PRINTED_WIDTHS)
    assert widths == pytest.approx([185 * PIXELS_PER_MILLIMETRE] * 5, abs=1)
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) in (2, 3)


def test_the_report(report, page, samples):
    path, episodes = report
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    page.goto(path.as_uri())
    page.wait_for_selector("body.ready")

    check_names_are_text(page)
    check_scale_and_gap(page, samples)
    check_jumps(page, episodes)
    check_print(page)
    assert (requests, complaints) == ([path.as_uri()], [])
