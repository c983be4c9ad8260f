"""A PPK2 behind a pseudo-terminal, and the words that one sends."""

import os
import select
import threading
import time
import tty

import numpy as np

RATE = 100_000
RESISTORS = np.array([1000, 100, 10, 1, 0.05])
METADATA = (
    "Calibrated: 0\nmode: 2\nVDD: 5000\nHW: 9173\n"
    + "".join(f"R{i}: {r}\nGS{i}: 1e-19\nO{i}: -nan\nUG{i}: 0\n" for i, r in enumerate(RESISTORS))
    + "IA: 56\nEND\n"
)
ARGUMENT_BYTES = {0x06: 0, 0x07: 0, 0x19: 0, 0x0C: 1, 0x11: 1, 0x0D: 2}


def words(readings, ranges=1, logic=0, first=0):
    readings = np.asarray(readings, np.uint32)
    counters = (first + np.arange(len(readings), dtype=np.uint32)) % 64
    fields = np.uint32(ranges) << 14 | counters << 18 | np.uint32(logic) << 24
    return (readings | fields).astype("<u4").tobytes()


def reading_for(microamps, range_=1):
    return np.rint(np.asarray(microamps) * 1e-6 * RESISTORS[range_] * 163_840 / 1.8 / 4)


class FakePpk2:
    """`signal` gives some samples' microamps and logic. `spoil` may damage their bytes."""

    def __init__(self, signal, *, spoil=lambda _first, data: data, was_left_running=False):
        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        os.set_blocking(self._ours, False)
        self.port = os.ttyname(self._theirs)
        self.is_shell = False
        self.mode, self.millivolts, self.output = (
            2,
            5000,
            False,
        )  # left over from an earlier session
        self.supplied = []  # the mode and the voltage each time its output came on
        self._signal, self._spoil = signal, spoil
        self._started, self._sent = (time.monotonic(), 0) if was_left_running else (None, 0)
        self._unsent = b"\x55" * 17_001 if was_left_running else b""
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._serve)

    @property
    def is_sampling(self):
        return self._started is not None

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join()
        os.close(self._ours)
        os.close(self._theirs)

    def _serve(self):
        heard = b""
        while not self._stop.is_set():
            writers = [self._ours] if self._unsent else []
            readable, writable, _ = select.select([self._ours], writers, [], 0.005)
            if readable:
                heard += os.read(self._ours, 100)
            while heard and len(heard) > ARGUMENT_BYTES[heard[0]] and not self.is_shell:
                length = 1 + ARGUMENT_BYTES[heard[0]]
                self._obey(heard[0], int.from_bytes(heard[1:length]))
                heard = heard[length:]
            if writable:
                self._unsent = self._unsent[os.write(self._ours, self._unsent[:4093]) :]
            if self.is_sampling and not self._unsent:
                self._sample()

    def _obey(self, command, argument):
        if command == 0x06:
            self._started, self._sent = time.monotonic(), 0
        elif command == 0x07:
            self._started = None
        elif command == 0x19:
            self._unsent += METADATA.encode()
        elif command == 0x11:
            self.mode = argument
        elif command == 0x0D:
            self.millivolts = argument
        else:
            self.output = bool(argument)
            self.supplied += [(self.mode, self.millivolts)] if argument else []

    def _sample(self):
        due = int((time.monotonic() - self._started) * RATE)
        if due - self._sent >= 1000:
            microamps, logic = self._signal(np.arange(self._sent, due))
            data = words(reading_for(microamps * self.output), 1, logic, self._sent)
            self._unsent, self._sent = self._spoil(self._sent, data), due
