"""What the report's tests share: the inputs' odd names, and ways to measure a page."""

import re
import shutil
import subprocess

import numpy as np
import pytest

from heartlock.samples import RATE

# One worker runs all of these tests, so that each report is written once.
IN_A_BROWSER = [pytest.mark.thorough, pytest.mark.xdist_group("report")]

PIXELS_PER_MILLIMETRE = 96 / 25.4
POINTS_PER_MILLIMETRE = 72 / 25.4

CHANNEL = "<img src=x onerror=alert(1)> ECG"
USER = "</script><b>$name{{1}}"
JAPANESE_NAME = "山田\u3000太郎.csv"
START = 2
GAP = slice(280 * RATE, 281 * RATE)  # in the second of the page's chunks

# Each line of the trace, as points on the screen.
TRACE = """() => {
    const path = document.querySelector("#paper .trace");
    const onScreen = (pair) => new DOMPoint(...pair.split(",").map(parseFloat))
        .matrixTransform(path.getScreenCTM());
    return path.getAttribute("d").split("M").slice(1)
        .map((line) => line.split(" ").map(onScreen).map(({x, y}) => [x, y]));
}"""

# The pairs of texts that overprint each other, in any SVG on the page.
OVERPRINTS = """() => [...document.querySelectorAll("svg")].flatMap((svg) => {
    const boxes = [...svg.querySelectorAll("text")]
        .map((text) => [text.textContent, text.getBoundingClientRect()]);
    const overlap = (one, other) =>
        Math.min(one.right, other.right) - Math.max(one.left, other.left) > 1 &&
        Math.min(one.bottom, other.bottom) - Math.max(one.top, other.top) > 3;
    return boxes.flatMap(([words, box], index) => boxes.slice(0, index)
        .filter(([, other]) => overlap(box, other)).map(([others]) => [words, others]));
})"""


def redraw(tab, action):
    old = tab.query_selector("#paper svg")
    action()
    tab.wait_for_function("(old) => !old.isConnected", arg=old)


def go_to(tab, time):
    tab.fill("#go-to", time)
    redraw(tab, lambda: tab.press("#go-to", "Enter"))


def choose(tab, menu, value):
    redraw(tab, lambda: tab.select_option(menu, str(value)))


def shown_times(tab):
    """The seconds that are written above the trace."""
    return times_in(" ".join(tab.locator("#paper text").all_text_contents()))


def times_in(text):
    clocks = re.findall(r"(\d+):(\d\d):(\d\d(?:\.\d+)?)", text)
    return [3600 * int(hour) + 60 * int(minute) + float(second) for hour, minute, second in clocks]


def check_scale_and_gap(lines, samples):
    """Checks TRACE of the `pauses` report at 4:36 against 25 mm/s and 10 mm/mV."""
    before, after = (np.array(line) / PIXELS_PER_MILLIMETRE for line in lines)
    shown = samples[276 * RATE : GAP.start]
    across, down = (before - before[0]).T
    assert across == pytest.approx(np.arange(len(shown)) / RATE * 25, abs=0.05)
    assert -down == pytest.approx((shown - shown[0]) / 1000 * 10, abs=0.05)
    assert after[0, 0] - before[-1, 0] == pytest.approx(25.1, abs=0.05)


def pdf_pages(pdf, *options):
    """The text of each page."""
    if not shutil.which("pdftotext"):
        pytest.skip("Poppler's pdftotext is not on the PATH")
    command = ["pdftotext", *(options or ["-layout"]), "-", "-"]
    text = subprocess.run(command, input=pdf, capture_output=True, check=True).stdout.decode()
    return text.rstrip("\f").split("\f")


def printed_speed(pdf):
    """The paper speed in mm/s, from where the strips' times are on the printed page."""
    (words,) = pdf_pages(pdf, "-bbox")
    labels = re.findall(r'xMin="([\d.]+)" yMin="([\d.]+)"[^>]*>(\d+:\d\d:\d\d)<', words)
    points = [(float(x), float(y), times_in(clock)[0]) for x, y, clock in labels]
    steps = np.diff(points, axis=0)
    a_second_apart = steps[(abs(steps[:, 1]) < 1) & (steps[:, 2] == 1)]
    return np.median(a_second_apart[:, 0]) / POINTS_PER_MILLIMETRE
