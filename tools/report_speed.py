"""Benchmarks the page of `host report` on an invented diary of 14 days, as large as one can be."""

import argparse
import shutil
import tempfile
import time
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from pathlib import Path

import numpy as np

from heartlock.export.holter import worst
from heartlock.export.holter.figures import Figures
from heartlock.export.holter.model import (
    PERIOD_SECONDS,
    Break,
    Episode,
    Holter,
    Period,
    Press,
    Strip,
)
from heartlock.export.report import page
from heartlock.records import recording
from heartlock.samples import RATE
from heartlock.util.coverage import Coverage

BEGAN = datetime(2026, 3, 2, 9, 30, tzinfo=timezone(timedelta(hours=1)))
DAY = 86_400
PERIODS = 4032
EPISODES = 2000
PRESSES = 30
STRIPS = 200
STRIP_SECONDS = 30
LEAD_IN_SECONDS = 10
BREAK = Break(6 * DAY, 4 * 3600, "power", BEGAN + timedelta(days=6, hours=4))
OPENINGS = 5
SETTLING_MILLISECONDS = 2000  # a new tab has work of its own

# Each kind's share of the episodes, its mean length in seconds, and its usual heart rate.
KINDS = {
    "vf": (0, 0, None),
    "ventricular_run": (0.01, 3, 160),
    "pause": (0.02, 4, None),
    "af": (0.005, 5000, 105),
    "bradycardia": (0.3, 60, 45),
    "tachycardia": (0.3, 40, 130),
    "svt": (0.065, 4, 140),
    "bigeminy": (0.3, 10, 75),
}


def date_at(seconds: float) -> datetime:
    """Returns the date of a time on the diary's axis."""
    return BEGAN + timedelta(seconds=seconds)


def invented_period(start: float, af: list[Episode], random: np.random.Generator) -> Period:
    """Returns five minutes of a heart that slows at night."""
    af_seconds = sum(
        max(min(each.start + each.seconds, start + PERIOD_SECONDS) - max(each.start, start), 0)
        for each in af
    )
    bpm = 72 + 14 * np.sin(2 * np.pi * start / DAY) + random.normal(0, 3) + af_seconds / 10
    noisy = min(random.exponential(6), PERIOD_SECONDS)
    good = PERIOD_SECONDS - noisy
    beats = round(bpm * good / 60)
    classes = {"N": beats, "S": int(random.poisson(1)), "V": int(random.poisson(bpm / 12))}
    lowest, highest = bpm - random.uniform(5, 14), bpm + 5 + random.exponential(8)
    figures = Figures(Coverage(good, noisy), classes, {}, af_seconds, lowest, highest, beats, good)
    return Period(start, date_at(start), figures)


def invented_diary() -> Holter:
    """Returns a full diary. Its strips are parts of the sample recording, with no beat labels."""
    random, ecg = np.random.default_rng(0), recording.read(None).samples

    def strip(_: object = None) -> Strip:
        first = random.integers(len(ecg) - STRIP_SECONDS * RATE)
        return Strip(ecg[first : first + STRIP_SECONDS * RATE], [], LEAD_IN_SECONDS)

    starts = [float(index * PERIOD_SECONDS) for index in range(PERIODS)]
    starts = [start + (BREAK.seconds or 0) * (start >= BREAK.time) for start in starts]
    onsets = [float(start) for start in np.sort(random.choice(starts, EPISODES, replace=False))]
    shares = [share for share, _, _ in KINDS.values()]
    episodes = []
    for index, kind in enumerate(random.choice(list(KINDS), EPISODES, p=shares)):
        _, seconds, bpm = KINDS[kind]
        length, rate = seconds * random.uniform(0.8, 2.5), bpm and bpm * random.uniform(0.9, 1.1)
        episode = Episode(str(kind), onsets[index], date_at(onsets[index]), length, rate)
        episodes.append(replace(episode, strip=strip()) if index >= EPISODES - STRIPS else episode)
    af = [each for each in episodes if each.kind == "af"]
    trend = [invented_period(start, af, random) for start in starts]
    return Holter(
        "an invented diary",
        "native",
        "0123456789ABCDEF",
        Figures.combined([period.figures for period in trend]),
        trend,
        worst.kind_totals(KINDS, episodes, strip),
        episodes,
        [Press(time, date_at(time), strip()) for time in onsets[:: EPISODES // PRESSES + 1]],
        [BREAK],
    )


def opening_seconds(report: Path, chromium: str) -> list[tuple[float, float]]:
    """Opens the report in new tabs, until everything in it is drawn.

    Returns the time that each took, and the processor time of all the browser's processes.
    """
    from playwright.sync_api import sync_playwright

    times = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        session = browser.new_browser_cdp_session()

        def processor_seconds() -> dict[int, float]:
            processes = session.send("SystemInfo.getProcessInfo")["processInfo"]
            return {each["id"]: each["cpuTime"] for each in processes}

        window = browser.new_context()
        window.new_page()  # keeps the window open
        for _ in range(OPENINGS):
            tab = window.new_page()
            tab.wait_for_timeout(SETTLING_MILLISECONDS)
            before, start = processor_seconds(), time.perf_counter()
            tab.goto(report.as_uri(), wait_until="commit")
            tab.wait_for_function("() => document.body?.classList.contains('ready')")
            tab.evaluate("new Promise(requestAnimationFrame)")
            elapsed, after = time.perf_counter() - start, processor_seconds()
            times.append((elapsed, sum(after[each] - before.get(each, 0) for each in after)))
            tab.close()
    return times


def main() -> None:
    """Prints the page's size, and the times to write and to open it."""
    argparse.ArgumentParser(description=__doc__).parse_args()
    diary = invented_diary()
    with tempfile.TemporaryDirectory() as folder:
        report, start = Path(folder) / "diary.html", time.perf_counter()
        page.write_holter(report, diary)
        seconds = time.perf_counter() - start
        print(f"Written in {seconds:.1f} s: {report.stat().st_size / 1e6:.1f} MB.")
        if chromium := shutil.which("chromium"):
            elapsed, busy = np.median(opening_seconds(report, chromium), axis=0)
            print(f"Chromium opens it in {elapsed:.2f} s, with {busy:.2f} s of processor time.")


if __name__ == "__main__":
    main()
