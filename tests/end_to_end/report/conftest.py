"""The reports under test, each written once, and Chromium to open them in."""

import shutil
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

import report_speed
from end_to_end.report.pages import CHANNEL, GAP, JAPANESE_NAME, START, USER
from heartlock.export.report import page
from heartlock.samples import RATE
from support import waveforms
from support.commands import host

DESKTOP = {"width": 1280, "height": 800}
OFFSET = -300_000  # microvolts; a typical electrode offset


def streamed(path, *arguments):
    result = host("stream-ecg", *arguments, "--device", "native", "--report", path, "--json")
    return SimpleNamespace(path=path, result=result)


@pytest.fixture(scope="session")
def report_of(data, tmp_path_factory):
    """Returns the report of a record in the data folder."""

    @cache
    def write(record, *options):
        return streamed(tmp_path_factory.mktemp("page") / "report.html", data / record, *options)

    return write


@pytest.fixture(scope="session")
def watch(data, tmp_path_factory):
    """The report of an Apple Watch's export, under a Japanese name."""
    folder = tmp_path_factory.mktemp("private_folder")
    record = shutil.copy(data / "exports/apple_watch_sinus.csv", folder / JAPANESE_NAME)
    return streamed(folder / "report.html", record)


@pytest.fixture(scope="session")
def pauses(tmp_path_factory):
    """The report of a known signal with pauses and a gap, whose names are all markup."""
    folder, samples = tmp_path_factory.mktemp("pauses"), waveforms.with_pauses(16)
    values = (samples + OFFSET).astype(float)
    values[GAP] = np.nan
    record = folder / "a&amp;b.csv"
    rows = np.column_stack([np.arange(len(values)) / RATE, values])
    np.savetxt(record, rows, "%.3f", ",", header=f"time (s),{CHANNEL}", comments="")
    options = ("--units", "uV", "--state", folder / "state")
    assert host("enroll", record, "--user", USER, "--device", "native", *options).status == 0
    report = streamed(folder / "report.html", record, "--start", START, *options)
    return SimpleNamespace(**vars(report), samples=samples)


@pytest.fixture(scope="session")
def diary(tmp_path_factory):
    """The report of a full diary of 14 days."""
    path, holter = tmp_path_factory.mktemp("diary") / "report.html", report_speed.invented_diary()
    page.write_holter(path, holter)
    return SimpleNamespace(path=path, holter=holter)


@pytest.fixture(scope="module")
def chromium():
    from playwright.sync_api import sync_playwright

    if not (program := shutil.which("chromium")):
        pytest.skip("chromium is not on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def desktop(chromium):
    """A window for the tests to share, because opening one costs more than most of them."""
    window = chromium.new_context(viewport=DESKTOP)
    window.new_page()  # keeps the window open
    return window


@pytest.fixture
def opened(chromium, desktop):
    """Opens a report. Fails the test if the page logs anything or makes a request."""
    tabs, complaints = [], []

    def open_report(report, **options):
        address = report.path.as_uri()
        tab = (
            chromium.new_page(**{"viewport": DESKTOP, **options}) if options else desktop.new_page()
        )
        tabs.append(tab)
        tab.context.set_offline(True)
        tab.on("request", lambda each: each.url != address and complaints.append(each.url))
        tab.on("console", lambda message: complaints.append(message.text))
        tab.on("pageerror", lambda error: complaints.append(error.message))
        tab.goto(address)
        tab.wait_for_selector("body.ready")
        return tab

    yield open_report
    for tab in tabs:
        tab.close()
    assert complaints == []
