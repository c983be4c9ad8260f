"""Measures what a day of permanent bigeminy or AF costs in flash wear and in storage current.

The day runs on `native`, which counts the segments that each log opens. Their writes and erases are
priced as `host power-profile` estimates them. The processor's part comes from the first minutes of
the same rhythm on the emulated wearable, when the budgets are full and it writes the most.
"""

import argparse
import math
import struct
from itertools import repeat

import diary_trial
import synthetic_rhythms as rhythms
from heartlock.devices.client import ProtocolClient
from heartlock.devices.wearable import Wearable
from heartlock.emulator.board import EmulatedBoard
from heartlock.native import builds, flash_file
from heartlock.native.transport import NativeTransport
from heartlock.power.estimate import Estimator
from heartlock.power.totals import Totals
from heartlock.power.trace import Phase
from heartlock.samples import RATE, Samples

KIB = 1024
HOURS = 24
EMULATED_SECONDS = 120
ERASES_MAX = 10_000
DAYS_PER_YEAR = 365.25

# The stall for each byte of a segment: 41 us a word, and 94.5 ms to erase 4 KiB in slices.
STALL_SECONDS_PER_BYTE = 41e-6 / 4 + 94.5e-3 / (4 * KIB)

# Each log's file, offset, number of segments and their size.
LOGS = {
    "strips": ("flash", 0, 16, 16 * KIB),
    "anomalies": ("flash", 256 * KIB, 4, 16 * KIB),
    "trend": ("diary", 0, 12, 8 * KIB),
    "episode log": ("diary", 96 * KIB, 8, 4 * KIB),
}


def an_hour_of(rhythm: str) -> Samples:
    """Bigeminy that is unbroken, or broken into an episode every 11 s, or AF."""
    cycle = [(130, rhythms.VENTRICULAR), (270, rhythms.NORMAL)]
    if rhythm == "af":
        return rhythms.atrial_fibrillation(4800)
    if rhythm == "bigeminy":
        return rhythms.render([*rhythms.regular(2), *cycle * 2249])
    return rhythms.render([*rhythms.regular(2), *cycle * 6] * 321)


def segments_filled(memory: bytes, start: int, count: int, size: int) -> float:
    """How many segments a log has written, counting the newest in part."""
    segments = [memory[start + index * size :][:size] for index in range(count)]
    opened = [
        (struct.unpack_from("<8xI", each)[0], each) for each in segments if each[:4] == b"HLLG"
    ]
    sequence, newest = max(opened, default=(1, b""))
    return float(sequence - 1 + len(newest.rstrip(flash_file.ERASED)) / size)


def microcoulombs_per_stall_second(samples: Samples) -> float:
    """The storage phase's estimated charge for each second that the flash was busy."""
    board = EmulatedBoard(builds.image(builds.WEARABLE), flash_file.erased_flash())
    Wearable(ProtocolClient(board, "wearable"), board.electrodes).wait_for_sensor()
    board.electrodes.play(samples[: EMULATED_SECONDS * RATE])
    estimator = Estimator(board)
    totals = Totals(estimator.origin)
    with estimator.logging(totals.add):
        board.pause(EMULATED_SECONDS)
    return totals.phase(Phase.STORAGE).microcoulombs / board.nvmc.busy.seconds_on


def main() -> None:
    """Prints each log's life at this rate, and the mean storage current."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rhythm", choices=["bigeminy", "broken-bigeminy", "af"])
    hour = an_hour_of(parser.parse_args().rhythm)

    flash = flash_file.erased_flash()
    reported = diary_trial.stream(
        ProtocolClient(NativeTransport(flash), "native"), repeat(hour, HOURS)
    )
    print(f"{len(reported.episodes):,} episodes")
    files, written = {"flash": flash[:], "diary": flash.diary[:]}, 0.0
    for name, (file, start, count, size) in LOGS.items():
        filled = segments_filled(files[file], start, count, size)
        written += filled * size
        years = ERASES_MAX * count / filled / DAYS_PER_YEAR if filled else math.inf
        print(f"{name}: {filled * size / KIB:.0f} KiB a day, which lasts {years:.3g} years")
    charge = written * STALL_SECONDS_PER_BYTE * microcoulombs_per_stall_second(hour)
    print(f"Storage: {charge / (reported.samples / RATE):.2f} uA, estimated")


if __name__ == "__main__":
    main()
