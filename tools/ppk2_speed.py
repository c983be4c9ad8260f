"""Benchmarks the decoding and logging of PPK2 data, and checks that memory stays constant."""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from heartlock.power import log
from heartlock.power.calibration import RANGES, Calibration
from heartlock.power.decoder import COUNTER_RANGE, WORD, Decoder
from heartlock.power.trace import RATE, Origin, Source

READS_PER_SECOND = 25
SAMPLES_PER_RANGE = 50


def one_second() -> list[bytes]:
    """Returns a second of serial reads. They change range often, which is the worst case.

    The length is a multiple of the sample counter's period, so the data can repeat without a gap.
    """
    random, samples = np.random.default_rng(0), np.arange(RATE - RATE % COUNTER_RANGE)
    ranges = random.integers(0, RANGES, len(samples) // SAMPLES_PER_RANGE + 1).repeat(
        SAMPLES_PER_RANGE
    )
    words = (
        random.integers(0, 16_000, len(samples))
        | ranges[samples] << 14
        | samples % COUNTER_RANGE << 18
    )
    data, size = words.astype("<u4").tobytes(), WORD * RATE // READS_PER_SECOND
    return [data[start : start + size] for start in range(0, len(data), size)]


def run(seconds: int, files: list[Path]) -> float:
    """Logs `seconds` of data to `files`. Returns the speed as a multiple of real time."""
    reads, decoder = one_second(), Decoder(Calibration.parse(""), 3.0)
    start = time.process_time()
    with log.keep(Origin(Source.MEASURED), np.inf, files, None) as kept:
        for _ in range(seconds):
            for data in reads:
                kept.add(decoder.feed(data))
    return kept.totals.seconds / (time.process_time() - start)


def main() -> None:
    """Prints the speed for each output format, and the peak memory for two lengths of log."""
    print(f"Decoding and totals: {run(60, []):.0f} times real time")
    with tempfile.TemporaryDirectory() as folder:
        for name in ("log.ppk2", "log.csv"):
            print(f"With {name}: {run(20, [Path(folder, name)]):.0f} times")
    for seconds in (60, 3600):
        tracemalloc.start()
        run(seconds, [])
        print(f"Most memory in {seconds} s: {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB")
        tracemalloc.stop()


if __name__ == "__main__":
    main()
