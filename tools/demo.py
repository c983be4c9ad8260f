"""`make demo`: the commands that a user would type, on two real recordings."""

import shlex
import shutil
import sys
from pathlib import Path

import sample_recordings
from heartlock.cli.main import run
from heartlock.errors import Exit

FOLDER = Path("build", "demo")
STATE = FOLDER / "state"


def step(title: str, command: str, expected: Exit = Exit.DONE) -> None:
    """Prints a command and runs it. Exits if its status is not `expected`."""
    print(f"\n== {title}\n$ host {command}", flush=True)
    status = run(shlex.split(command))
    if status != expected:
        sys.exit(f"The demo expected exit status {expected:d}, not {status}.")


def main() -> None:
    """Runs the demo in build/demo."""
    regular = sample_recordings.write_regular(FOLDER).as_posix()
    arrhythmia = sample_recordings.write_arrhythmia(FOLDER).as_posix()
    shutil.rmtree(STATE, ignore_errors=True)
    device = f"--device emu --state {STATE.as_posix()}"

    step("A regular heart", f"stream-ecg {regular} --duration 6 --device emu")
    excerpt = "--start 240 --duration 28"
    step("A heart with ventricular beats", f"stream-ecg {arrhythmia} {excerpt} {device}")
    step("The first person enrols", f"enroll {regular} --user wearer {device}")
    step("The other person", f"verify {arrhythmia} {device}", Exit.REJECTED)
    step("The episode is locked away", f"episodes {device}", Exit.REJECTED)
    step("The first person, three minutes on", f"verify {regular} --start 180 {device}")
    step("Now it is theirs to read", f"episodes --export {FOLDER.as_posix()}/episodes {device}")
    print("\nAll of that ran in the nRF52840 image, on an emulator. Next, in .venv/bin:")
    print("  host stream-ecg YOUR_RECORD    host bench    pio run -t upload")


if __name__ == "__main__":
    main()
