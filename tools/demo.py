"""`make demo`: monitors one person's ECG, then shows that only they can read what was stored.

Each step runs a real `host` command, and prints the lines of its output that give the result.
"""

import contextlib
import io
import shlex
import shutil
import sys
from pathlib import Path

import sample_recordings
from heartlock.cli.main import run
from heartlock.errors import Exit

FOLDER = Path("build", "demo").resolve()
STATE, REPORT, HOLTER = "state", "report.html", "holter.html"
DEVICE = f"--device emu --state {STATE}"


def step(title: str, command: str, shown: tuple[str, ...], expected: Exit = Exit.DONE) -> None:
    """Runs a command, and prints the lines that start with one of `shown`.

    Exits with the whole output if the status is not `expected`, or a line to show is missing.
    """
    print(f"\n{title}\n  $ host {command} {DEVICE}", flush=True)
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
        status = run(shlex.split(f"{command} {DEVICE}"))
    lines = [line for line in output.getvalue().splitlines() if line.startswith(shown)]
    if status != expected or len(lines) != len(shown):
        sys.exit(
            f"{output.getvalue()}The demo expected exit status {expected:d} and lines that start "
            f"with {shown}. The status was {status:d}."
        )
    for line in lines:
        print(f"  {line}")


def tell_story(wearer: str, stranger: str) -> None:
    """Runs the steps on the two people's recordings, which are in the current folder."""
    step(
        "1. Monitor five minutes of a patient's ECG. N beats are normal; S, V and F are ectopic.",
        f"stream-ecg {wearer} --report {REPORT}",
        ("Beats:", "Alarms:"),
    )
    step(
        "2. The patient enrols on one minute of that ECG, which locks the device.",
        f"enroll {wearer} --start 60 --duration 60 --user patient",
        ("Enrolled",),
    )
    step(
        "3. A stranger's heartbeat does not unlock it...",
        f"verify {stranger}",
        ("Rejected",),
        Exit.REJECTED,
    )
    step("4. ...so what it has stored cannot be read.", "report", ("Error:",), Exit.REJECTED)
    step(
        "5. A later part of the patient's recording unlocks it...",
        f"verify {wearer} --start 120",
        ("Accepted",),
    )
    step(
        "6. ...and the device gives its Holter report.",
        f"report --out {HOLTER}",
        ("Heart rate,", "Saved"),
    )


def main() -> None:
    """Runs the demo in build/demo, starting from an erased device."""
    wearer = sample_recordings.write_arrhythmia(FOLDER)
    stranger = sample_recordings.write_regular(FOLDER)
    shutil.rmtree(FOLDER / STATE, ignore_errors=True)

    print("Running the nRF52840 firmware on an emulator, in build/demo. Output is abridged.")
    with contextlib.chdir(FOLDER):
        tell_story(wearer.name, stranger.name)
    print("\nTo try your own ECG: .venv/bin/host stream-ecg YOUR_FILE --report mine.html")
    print(f"Open the patient's report in a browser: {FOLDER / REPORT}")


if __name__ == "__main__":
    main()
