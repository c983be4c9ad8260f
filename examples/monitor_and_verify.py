"""Monitors a recording, enrols its wearer on its second minute, and verifies them on the rest.

python examples/monitor_and_verify.py [RECORD]
"""

import sys

import heartlock

MINUTE = 60  # seconds


def monitor(device: heartlock.Device, recording: heartlock.Recording) -> None:
    """Prints the recording's ventricular beats, episodes and summary."""
    for event in device.stream(recording):
        match event:
            case heartlock.Beat(label="V", in_noise=False):
                print(f"{event.time:8.2f} s  a ventricular beat")
            case heartlock.Onset():
                print(f"{event.time:8.2f} s  {event.kind} has begun")
            case heartlock.Episode():
                print(f"{event.start:8.2f} s  {event.kind} for {event.end - event.start:.0f} s")
            case heartlock.Summary(assessed=False):
                print("The signal was too poor or too short to assess.")
            case heartlock.Summary():
                print(f"{event.beats} beats, at {event.heart_rate} bpm")
                print(f"{event.analysed_percent} % of the signal was analysed.")


def main(path: str | None = None) -> None:
    """Runs on the record at `path`, or on the sample recording."""
    with heartlock.Device("native") as device:
        monitor(device, heartlock.read_record(path))

        enrolment = device.enroll("me", heartlock.read_record(path, start=MINUTE, duration=MINUTE))
        if not enrolment.enrolled:
            sys.exit(f"{enrolment.beats} valid beats are too few to enrol.")
        verdict = device.verify(heartlock.read_record(path, start=2 * MINUTE))
        print(f"The rest of the recording is {verdict.verdict}.")


if __name__ == "__main__":
    try:
        main(*sys.argv[1:2])
    except heartlock.HeartlockError as error:
        sys.exit(str(error))
