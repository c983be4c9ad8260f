"""Benchmarks `host stream-ecg` on long records: time, memory, and the report's loading speed.

Each long record is a WFDB record repeated. Peak memory comes from wait4, which Windows lacks.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import wfdb

SECONDS_PER_HOUR = 3600
MEGABYTE = 1e6
MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024
CHECKSUM_RANGE = 1 << 16


def tile(source: Path, hours: float, folder: Path) -> Path:
    """Repeats `source` for `hours` as a 16-bit record with all its channels.

    Writes one copy at a time, because a child process inherits this one's peak memory figure.
    """
    record = wfdb.rdrecord(str(source), physical=False)
    frames = record.d_signal.astype("<i2")
    length = round(hours * SECONDS_PER_HOUR * record.fs)
    sums = np.zeros(record.n_sig, int)
    with (folder / "long.dat").open("wb") as file:
        for done in range(0, length, len(frames)):
            piece = frames[: length - done]
            file.write(piece.tobytes())
            sums += piece.sum(axis=0, dtype=int)
    record.record_name, record.sig_len = "long", length
    record.file_name, record.fmt = ["long.dat"] * record.n_sig, ["16"] * record.n_sig
    record.byte_offset = None
    record.checksum = [int(total) % CHECKSUM_RANGE for total in sums]
    record.wrheader(write_dir=str(folder))
    return folder / "long"


def stream(record: Path, *options: str | Path) -> str:
    """Streams the record on the native device. Returns its time and peak memory as text."""
    command = [sys.executable, "-m", "heartlock", "stream-ecg", record, "--device", "native"]
    with record.with_suffix(".log").open("wb") as log:
        start = time.perf_counter()
        child = subprocess.Popen([*map(str, command), *options], stdout=log)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
    if status:
        sys.exit("The stream failed.")
    busy, peak = usage.ru_utime + usage.ru_stime, usage.ru_maxrss * MAXRSS_BYTES / MEGABYTE
    return f"{seconds:5.1f} s ({busy:4.1f} s of processor), {peak:4.0f} MB"


def browse(report: Path, chromium: str) -> str:
    """Opens the report in Chromium. Returns its loading and navigation times as text."""
    from playwright.sync_api import sync_playwright

    # Clicks the list's last row, and waits for the frame that follows the new strip's.
    jump = """async () => {
        const start = performance.now();
        const paper = document.getElementById("paper");
        await new Promise((drawn) => {
            new MutationObserver(drawn).observe(paper, {childList: true});
            document.querySelector("#rows li:last-child button").click();
        });
        await new Promise(requestAnimationFrame);
        await new Promise(requestAnimationFrame);
        return performance.now() - start;
    }"""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        start = time.perf_counter()
        page.goto(report.as_uri(), wait_until="commit")
        page.wait_for_selector("#paper > svg")
        text = f"shows its trace in {time.perf_counter() - start:.1f} s"
        page.wait_for_selector("body.ready")
        text += f" and all in {time.perf_counter() - start:.1f} s"
        if page.locator("#rows li").count():
            text += f", and jumps to an episode in {page.evaluate(jump):.0f} ms"
    return text


def main() -> None:
    """Prints a line for each length, then for each output option at the longest length."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("record", type=Path, help="a WFDB record, without its extension")
    parser.add_argument("--hours", type=float, nargs="+", default=[1, 6, 12, 24])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for hours in sorted(arguments.hours):
            record = tile(arguments.record, hours, folder)
            print(f"{f'{hours:g} h':<20}{stream(record)}", flush=True)

        report = folder / "long.html"
        for options in (["--json"], ["--annotations", f"{record}.hl"], ["--report", str(report)]):
            print(f"  {options[0]:<18}{stream(record, *options)}", flush=True)
        print(f"The report has {report.stat().st_size / MEGABYTE:.1f} MB.")
        if chromium := shutil.which("chromium"):
            print(f"In Chromium it {browse(report, chromium)}.")


if __name__ == "__main__":
    main()
