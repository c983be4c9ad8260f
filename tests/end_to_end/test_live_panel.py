"""`stream-ecg` in a terminal."""

import os
import re
import signal
import subprocess
import sys

import numpy as np
import pytest

from heartlock.cli.views import braille
from heartlock.samples import GAP
from support import waveforms
from support.commands import host

ESCAPE_SEQUENCE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")
BRAILLE = re.compile("[\u2801-\u28ff]")


def read_until(terminal, words):
    import select

    shown = b""
    while words.encode() not in shown:
        assert select.select([terminal.ours], [], [], 60)[0], shown.decode(errors="replace")
        shown += os.read(terminal.ours, 1 << 16)
    return shown.decode(errors="replace")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_the_panel_follows_the_stream_until_ctrl_c(terminal, regular, tmp_path):
    name, device = "[bold]Zoë :smile:", ["--device", "native", "--state", tmp_path / "state"]
    host(
        "enroll",
        waveforms.write_csv(tmp_path / "me.csv", regular[:10_000]),
        "--user",
        name,
        *device,
    )
    np.save(tmp_path / "long.npy", np.tile(regular, 100))
    command = [sys.executable, "-m", "heartlock", "stream-ecg", tmp_path / "long.npy", *device]
    settings = {"TERM": "xterm", "COLUMNS": "50", "LINES": "20", "PYTHONIOENCODING": "utf-8"}
    with (
        open(terminal.port, "wb") as screen,  # noqa: PTH123
        subprocess.Popen(
            [*command, "--rate", "250", "--units", "uV"], stdout=screen, env=os.environ | settings
        ) as child,
    ):
        try:
            running = read_until(terminal, f"unlocked by {name}")
            child.send_signal(signal.SIGINT)
            ending = read_until(terminal, "RMSSD")
            assert child.wait() == 130
        finally:
            child.kill()

    assert f"WEARER recognised as {name}" in running
    assert "\x1b[?25h" in ending  # the cursor is visible again
    shown = ESCAPE_SEQUENCE.sub("", running + ending)
    assert re.search(r"\d% +0:\d\d:\d\d of 8:", shown)
    assert re.search(r"\d\d bpm +signal good", shown)
    assert max(len(line) for line in shown.splitlines() if BRAILLE.search(line)) <= 50
    assert " s  beat " not in shown


def test_a_trace_keeps_a_peak_of_one_sample_and_shows_a_gap():
    samples = np.zeros(500, np.int32)
    samples[160], samples[300:410] = 1000, GAP
    assert braille.draw(samples, 5, 2, ascii_only=True) == [" *   ", "*** *"]
    assert braille.draw(samples, 5, 1, ascii_only=False) == ["⣀⣸⣀ ⣀"]
