"""Determines the sample rate of a table's rows, and marks missing rows as gaps."""

import math
from dataclasses import replace

from heartlock.errors import InputError
from heartlock.records import clocks, counters
from heartlock.records.clocks import Clock, ClockError
from heartlock.records.columns import Column
from heartlock.records.series import Gap, describe_gaps, with_gaps
from heartlock.records.signal import Series, Signal
from heartlock.records.units import time_in_name
from heartlock.records.wording import quoted

# Rates that differ by less than this share count as equal, since clocks drift.
RATE_TOLERANCE = 0.02


def clock_of(column: Column, stamps: Series) -> Clock:
    """Returns a column's stamps as a clock, with the unit that its name or format gives."""
    unit = "s" if column.is_clock_text else time_in_name(column.name)
    return Clock(column.name, stamps, unit, column.is_clock_text)


def noted(signal: Signal, note: str) -> Signal:
    """Returns the signal with one more note."""
    return replace(signal, notes=(*signal.notes, note))


def _with_rows_restored(signal: Signal, gaps: list[Gap], rate: float, column_name: str) -> Signal:
    if not gaps:
        return signal
    note = f"Column {quoted(column_name)} shows that rows are missing: {describe_gaps(gaps, rate)}."
    return noted(replace(signal, values=with_gaps(signal.values, gaps)), note)


def by_counter(signal: Signal, name: str, counts: Series, given_rate: float | None) -> Signal:
    """Inserts a gap wherever the counter column `name` skips."""
    rate = given_rate or signal.rate
    return _with_rows_restored(signal, counters.skipped(counts), rate, name) if rate else signal


def by_clock(signal: Signal, clock: Clock, given_rate: float | None, name: str) -> Signal:
    """Takes the rate and the gaps from a clock.

    A rate that the user or the file states has priority. A clock that disagrees with it is ignored,
    with a note.
    """
    stated = signal.rate if given_rate is None else given_rate
    times = f"The times in column {quoted(clock.name)}"
    if len(clock.stamps) <= 1:
        return signal
    try:
        timing = clocks.measure(clock)
    except ClockError as error:
        if stated is None:
            raise InputError(
                f"{times} of {name} {error}. If the rows are evenly spaced all the same, "
                "give their rate with --rate HZ."
            ) from None
        return noted(signal, f"{times} {error}, and were ignored.")

    if stated is not None and not math.isclose(timing.rate, stated, rel_tol=RATE_TOLERANCE):
        note = f"{times} imply {timing.rate:g} Hz, not {stated:g}, and were ignored."
        return noted(signal, note)
    if stated is None:
        read_as = "" if clock.unit else f", read as {timing.unit},"
        verdict = "give the rate." if timing.is_even else "are uneven, so the rate is an average."
        note = f"{times}{read_as} {verdict} --rate sets another."
        signal = noted(replace(signal, rate=timing.rate, rate_note=note), note)
    elif not timing.is_even:
        signal = noted(signal, f"{times} are uneven. The rows were taken to be evenly spaced.")
    return _with_rows_restored(signal, timing.gaps, stated or timing.rate, clock.name)
