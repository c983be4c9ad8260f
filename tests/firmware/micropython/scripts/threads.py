"""A second thread stands in for an interrupt."""

import _thread

from support import blocks, new_monitor, report

TRIES = 10_000_000


def main():
    monitor = new_monitor()
    samples = next(blocks("ecg", 1000))
    is_feeding = [True]

    def keep_feeding():
        while is_feeding:
            monitor.feed(samples)

    _thread.start_new_thread(keep_feeding, ())
    try:
        for _ in range(TRIES):
            monitor.summary()
    except RuntimeError as error:
        report(str(error))
    is_feeding.clear()
