"""Stands in for `machine` and `time`: an AD8232 that plays a file, on a clock that wraps."""

import sys

from support import blocks

PERIOD_US = 4000
TICKS_PERIOD = 1 << 24


class Board:
    def __init__(self, lead_off, stall):
        self.now = 0
        self._lead_off = lead_off
        self._stall_at, self._stall_us = stall
        self._counts = (count for block in blocks("counts", 250) for count in block)
        self._played = 0

    def ticks_us(self):
        return self.now % TICKS_PERIOD

    def ticks_add(self, ticks, change):
        return (ticks + change) % TICKS_PERIOD

    def ticks_diff(self, later, earlier):
        half = TICKS_PERIOD // 2
        return (later - earlier + half) % TICKS_PERIOD - half

    def sleep_us(self, duration):
        self.now += duration

    def is_lead_off(self):
        return self._lead_off[0] < self.now // PERIOD_US <= self._lead_off[1]

    def read_u16(self):
        """Returns the sample for the current time. Raises KeyboardInterrupt at the signal's end."""
        while self._played < self.now // PERIOD_US:
            self._played += 1
            try:
                self._count = next(self._counts)
            except StopIteration:
                raise KeyboardInterrupt from None
        if self._played == self._stall_at:
            self.now += self._stall_us
        return self._count


def machine_of(board):
    class Machine:
        class Pin:
            IN, OUT = 0, 1

            def __init__(self, name, mode=None):
                self._is_lead_off_pin = mode == self.IN
                self._name, self._level = name, False

            def value(self, level=None):
                if level is not None and level != self._level:
                    self._level = level
                    print(self._name, "high" if level else "low")
                return int(self._is_lead_off_pin and board.is_lead_off())

        class ADC:
            def __init__(self, pin):
                self.read_u16 = board.read_u16

    return Machine


def main(lead_off, stall):
    board = Board(lead_off, stall)
    sys.modules.update({"time": board, "machine": machine_of(board)})
    import ad8232

    try:
        ad8232.main()
    except KeyboardInterrupt:
        print("stopped")
