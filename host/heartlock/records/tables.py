"""Determines the order and the sample rate of a table's rows, and marks missing rows as gaps."""

import contextlib
import math
from dataclasses import replace

import numpy as np

from heartlock.errors import InputError
from heartlock.records import clocks, counters
from heartlock.records.clocks import Clock, ClockError, Timing
from heartlock.records.columns import CHANNELS_MAX, Column
from heartlock.records.series import Gap, Lazy, describe_gaps, pieces, with_gaps
from heartlock.records.signal import Series, Signal, Values
from heartlock.records.units import time_in_name
from heartlock.records.wording import quoted

# Rates that differ by less than this share count as equal, since clocks drift.
RATE_TOLERANCE = 0.02

REORDERED = "The rows are not in the order of their times, and were put in that order."

_ROWS_COMPARED = 4096
_LEAD_OFF_FLAGS = (1, 2, 3)  # a bit for each electrode. Any other value is a status word


def without_lead_off(values: Series, flags: Series, *, is_inverted: bool) -> Series:
    """Makes a gap wherever `flags` says that an electrode is off."""
    marks = (0,) if is_inverted else _LEAD_OFF_FLAGS

    def read(first: int, stop: int) -> Values:
        return np.where(np.isin(flags[first:stop], marks), np.nan, values[first:stop])

    return Lazy(len(values), read)


def _reversed(series: Series) -> Series:
    end = len(series)
    return Lazy(end, lambda first, stop: series[end - stop : end - first][::-1])


def _is_newest_first(stamps: Series) -> bool:
    steps = np.diff(next(pieces(stamps))[1])
    return bool(np.sum(steps < 0) > np.sum(steps > 0))


def _in_order(signal: Signal, clock: Clock) -> tuple[Signal, Timing]:
    """Sorts rows only if that makes their times exact: a computer's stamps also step back."""
    if _is_newest_first(clock.stamps):
        signal = replace(signal, values=_reversed(signal.values)).noted(REORDERED)
        clock = replace(clock, stamps=_reversed(clock.stamps))
    with contextlib.suppress(ClockError):
        if (timing := clocks.measure(clock)).is_even:
            return signal, timing
    if any((np.diff(piece[np.isfinite(piece)]) < 0).any() for _, piece in pieces(clock.stamps)):
        stamps, values = clock.stamps[:], signal.values[:]
        # A row without a stamp stays behind the one before it, as the samples of a packet must.
        stamped = np.maximum.accumulate(np.where(np.isfinite(stamps), np.arange(len(stamps)), 0))
        order = np.argsort(stamps[stamped], kind="stable")
        was_sent_twice = (np.diff(stamps[order]) == 0) & (np.diff(values[order]) == 0)
        order = order[np.append(True, ~was_sent_twice)]
        with contextlib.suppress(ClockError):
            if (timing := clocks.measure(replace(clock, stamps=stamps[order]))).is_exact:
                return replace(signal, values=values[order]).noted(REORDERED), timing
    return signal, clocks.measure(clock)


def _check_is_one_channel(values: Series, stamps: Series, name: str) -> None:
    """Rows that share a time are a burst if each follows on from the last, and else channels."""
    times, signal = stamps[:_ROWS_COMPARED], np.nan_to_num(values[:_ROWS_COMPARED])
    count = round(len(times) / len(np.unique(times)))
    if 1 < count <= CHANNELS_MAX < len(times) and np.isfinite(times).all():
        within, between = np.abs(signal[count:] - signal[:-count]), np.abs(np.diff(signal))
        # Hum of the burst's period also gives the first, but then a QRS does not give the second.
        if within.mean() < between.mean() / 2 and within.max() < between.max():
            raise InputError(
                f"{name} has {count} channels in one column, a row for each. Give each a column, "
                "or say which is which in a column named 'channel'."
            )


def _with_rows_restored(signal: Signal, gaps: list[Gap], rate: float, column_name: str) -> Signal:
    if not gaps:
        return signal
    note = f"Column {quoted(column_name)} shows that rows are missing: {describe_gaps(gaps, rate)}."
    return replace(signal, values=with_gaps(signal.values, gaps)).noted(note)


def by_counter(
    signal: Signal, column: Column, counts: Series, given_rate: float | None, _name: str
) -> Signal:
    """Inserts a gap wherever the counter skips."""
    if len(counts) and _is_newest_first(counts):
        signal = replace(signal, values=_reversed(signal.values)).noted(REORDERED)
        counts = _reversed(counts)
    first = next(pieces(counts))[1] if len(counts) else np.zeros(1)
    # A counter that wraps steps back too, but it repeats its counts, or spans far more of them.
    is_permutation = len(np.unique(first)) == len(first) > np.ptp(first) / 2
    if is_permutation and (np.diff(first) < 0).any():
        ascending, order = np.unique(counts[:], return_index=True)
        if len(ascending) == len(counts):
            signal = replace(signal, values=signal.values[:][order]).noted(REORDERED)
            counts = ascending
    rate = given_rate or signal.rate
    return (
        _with_rows_restored(signal, counters.skipped(counts), rate, column.name) if rate else signal
    )


def by_clock(
    signal: Signal, column: Column, stamps: Series, given_rate: float | None, name: str
) -> Signal:
    """Takes the order, the rate and the gaps from a column of times.

    A rate that the user or the file states has priority. A clock that disagrees with it is ignored,
    with a note.
    """
    stated = signal.rate if given_rate is None else given_rate
    times = f"The times in column {quoted(column.name)}"
    unit = "s" if column.is_clock_text else time_in_name(column.name)
    if len(stamps) <= 1:
        return signal
    _check_is_one_channel(signal.values, stamps, name)
    try:
        signal, timing = _in_order(signal, Clock(stamps, unit, column.is_clock_text))
    except ClockError as error:
        if stated is None:
            raise InputError(
                f"{times} of {name} {error}. If it holds several recordings or channels, split "
                "it. Only if the rows are one evenly spaced run, in order, give --rate HZ."
            ) from None
        return signal.noted(f"{times} {error}, and were ignored.")

    if stated is not None and not math.isclose(timing.rate, stated, rel_tol=RATE_TOLERANCE):
        return signal.noted(f"{times} imply {timing.rate:g} Hz, not {stated:g}, and were ignored.")
    if stated is None:
        read_as = "" if unit else f", read as {timing.unit},"
        verdict = "give the rate." if timing.is_even else "are uneven, so the rate is an average."
        note = f"{times}{read_as} {verdict} --rate sets another."
        signal = replace(signal, rate=timing.rate, rate_note=note).noted(note)
    elif not timing.is_even:
        signal = signal.noted(f"{times} are uneven. The rows were taken to be evenly spaced.")
    return _with_rows_restored(signal, timing.gaps, stated or timing.rate, column.name)
