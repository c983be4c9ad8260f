"""Infers the sample rate and the missing rows from a column of timestamps.

A sensor's own timestamps are evenly spaced. A computer's show when rows arrived, in bursts, so only
their average gives the rate. In both, a step far longer than the recurring ones is a gap.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heartlock.records.series import Gap, pieces
from heartlock.records.signal import RATE_MAX, RATE_MIN, Series, Values
from heartlock.records.units import SECONDS_IN

Rows = NDArray[np.int64]

# Rounding changes a step by less than this share, and a missing row changes it by more.
_STEP_TOLERANCE = 0.6
_EXACT_STEP_SHARE, _ROUNDING_SECONDS = 0.25, 0.0011
# A gap is at least this many times the longest recurring step, and in bursts at least this long.
_GAP_FACTOR = 3
_BURST_GAP_SECONDS = 0.25
# A step length counts as recurring if it comes this often on average, and at least this many times.
_RECURRENCE_SECONDS = 2
_RECURRENCES_MIN = 4
# Uneven stamps may drift from a constant rate by this share of the duration.
_DRIFT_SHARE = 0.03
_STRETCHES_PER_PIECE = 64

_GAP_SECONDS_MAX = SECONDS_IN["days"]
_RATE_DECIMALS = 3

# A log's first and last lines may be fragments. With this many rows, their stamps can be dropped.
_DROP_ENDS_ROWS_MIN = 16

# The values at which clocks wrap: a time of day in seconds, and a microcontroller's counter.
_DAY_WRAPS = (86_400, 43_200, 3_600)
_COUNTER_WRAPS = (2**32, 2**16)
_WRAP_SHARE = 0.01

# A guessed unit must give a common ECG sample rate.
_GUESSED_UNITS = ("ms", "µs", "ns", "days")
_GUESSED_RATES = (0.8 * RATE_MIN, 2500)
_EPOCH_SECONDS = (1e9, 4e9)
_EPOCH_STEP_MAX = 60


class ClockError(Exception):
    """The timestamps are unusable. The message completes the sentence "The times ..."."""


@dataclass(frozen=True)
class Clock:
    """A column of timestamps."""

    stamps: Series  # NaN where a row has none
    unit: str | None  # a key of SECONDS_IN, or None if the file does not state it
    is_time_of_day: bool = False


@dataclass(frozen=True)
class Timing:
    """The sample rate and gaps that a clock implies."""

    rate: float  # Hz
    unit: str  # of the stamps, stated or guessed
    gaps: list[Gap]
    is_even: bool
    is_exact: bool  # even, and with no more jitter than rounding gives


class _Rules(NamedTuple):
    """Limits that classify the steps between stamps, in the stamps' own unit."""

    tick: float | None  # only a longer step starts a burst; None if there are no bursts
    gap: float  # a longer step is a gap
    backwards: float  # a step further back is not jitter
    shortest: float = -np.inf  # a shorter step shows that there are bursts after all


class _Intervals(NamedTuple):
    """The intervals from each stamp, or burst, to the next."""

    places: Rows  # the row before which any missing rows belong
    rows: Rows
    elapsed: Values
    is_gap: NDArray[np.bool_]


def _stamps(clock: Clock) -> Iterator[tuple[Rows, Values]]:
    """Yields rows and their unwrapped stamps. Each piece repeats the previous piece's last row."""
    last_row, last_stamp, offset = np.empty(0, np.int64), np.empty(0), 0.0
    for first, piece in pieces(clock.stamps):
        known = np.flatnonzero(np.isfinite(piece))
        rows = np.concatenate([last_row, first + known])
        stamps = np.concatenate([last_stamp, piece[known] + offset])
        if (stamps[1:] < stamps[:-1]).any():
            for wrap in _DAY_WRAPS if clock.is_time_of_day else _COUNTER_WRAPS:
                wraps = np.cumsum(np.abs(np.diff(stamps) + wrap) < wrap * _WRAP_SHARE)
                stamps[1:] += wraps * float(wrap)
                offset += float(wraps[-1]) * wrap
        last_row, last_stamp = rows[-1:], stamps[-1:]
        if len(rows) > 1:
            yield rows, stamps


def _longest_recurring(steps: Values, times: int) -> float:
    return float(np.sort(steps)[-min(times, (len(steps) + 1) // 2)])


def _guess_unit(step: float, stamp: float) -> str:
    is_epoch = _EPOCH_SECONDS[0] < stamp < _EPOCH_SECONDS[1] and step <= _EPOCH_STEP_MAX
    if not (is_epoch or RATE_MIN <= 1 / step <= RATE_MAX):
        for unit in _GUESSED_UNITS:
            if _GUESSED_RATES[0] <= 1 / (step * SECONDS_IN[unit]) <= _GUESSED_RATES[1]:
                return unit
    return "s"


def _unit_and_rules(clock: Clock) -> tuple[str, _Rules]:
    """Chooses the unit and the limits from the first piece of the stamps."""
    rows, stamps = next(_stamps(clock), (None, None))
    if rows is None or stamps is None:
        raise ClockError("are missing")
    steps = np.diff(stamps) / np.diff(rows)
    if len(steps) >= _DROP_ENDS_ROWS_MIN:
        steps = steps[1:-1]
    median = float(np.median(steps))
    if median < 0:
        raise ClockError("run backwards")
    mean = float(steps[np.abs(steps) <= _longest_recurring(np.abs(steps), _RECURRENCES_MIN)].mean())
    if not mean > 0:
        raise ClockError("hardly advance")

    unit = clock.unit or _guess_unit(mean, stamps[-1])
    seconds = min(len(steps) * mean * SECONDS_IN[unit], len(steps) / RATE_MIN)
    longest = _longest_recurring(steps, max(int(seconds / _RECURRENCE_SECONDS), _RECURRENCES_MIN))
    burst_gap = max(_GAP_FACTOR * longest, _BURST_GAP_SECONDS / SECONDS_IN[unit])
    centre = max(median, float(steps[steps <= longest].mean()))
    shortest, rounding = (1 - _STEP_TOLERANCE) * centre, (1 + _STEP_TOLERANCE) * centre
    if steps.min() < shortest:
        return unit, _Rules(longest / 2, burst_gap, burst_gap)
    gap = rounding if longest <= rounding else _GAP_FACTOR * longest
    return unit, _Rules(None, gap, burst_gap, shortest)


def _checked_steps(clock: Clock, rules: _Rules) -> Iterator[tuple[Rows, Values, Values]]:
    """Yields rows, their stamps, and the time per row between consecutive stamps."""
    may_drop_ends = len(clock.stamps) >= _DROP_ENDS_ROWS_MIN
    for all_rows, all_stamps in _stamps(clock):
        rows, stamps = all_rows, all_stamps
        steps = np.diff(stamps) / np.diff(rows)
        if may_drop_ends and rows[0] == 0 and not 0 <= steps[0] <= rules.gap:
            rows, stamps, steps = rows[1:], stamps[1:], steps[1:]
        is_end = may_drop_ends and len(steps) and rows[-1] == len(clock.stamps) - 1
        if is_end and not 0 <= steps[-1] <= rules.gap:
            rows, stamps, steps = rows[:-1], stamps[:-1], steps[:-1]
        if len(back := np.flatnonzero(steps < -rules.backwards)):
            raise ClockError(f"run backwards at sample {rows[back[0] + 1]}")

        yield rows, stamps, steps


def _intervals(clock: Clock, rules: _Rules) -> Iterator[_Intervals]:
    last_row, last_stamp, last_step = np.empty(0, np.int64), np.empty(0), np.empty(0)
    for rows, stamps, steps in _checked_steps(clock, rules):
        if rules.tick is None:
            yield _Intervals(rows[1:], np.diff(rows), np.diff(stamps), steps > rules.gap)
            continue
        is_tick = steps > rules.tick
        ticks = np.concatenate([last_row, rows[1:][is_tick]])
        times = np.concatenate([last_stamp, stamps[1:][is_tick]])
        leads = np.concatenate([last_step, steps[is_tick]])
        last_row, last_stamp, last_step = ticks[-1:], times[-1:], leads[-1:]
        # A gap may have cut off the start of the next burst, so that burst counts as part of it.
        ends_in_gap, follows_gap = leads[1:] > rules.gap, leads[:-1] > rules.gap
        places = np.where(ends_in_gap, ticks[1:], ticks[:-1])
        yield _Intervals(places, np.diff(ticks), np.diff(times), ends_in_gap | follows_gap)


def _gaps(jumps: list[tuple[int, int, float]], step: float, unit: str) -> list[Gap]:
    missing: Counter[int] = Counter()
    for place, rows, elapsed in jumps:
        if elapsed * SECONDS_IN[unit] > _GAP_SECONDS_MAX:
            raise ClockError(f"jump by more than a day at sample {place}")
        missing[place] += round(elapsed / step) - rows
    return [Gap(place, length) for place, length in missing.items() if length > 0]


class _IntervalSums:
    """Sums the intervals between gaps, in stretches, and lists the gaps separately."""

    def __init__(self) -> None:
        self.rows, self.elapsed = np.empty(0, np.int64), np.empty(0)
        self.shortest_step, self.longest_step = np.inf, 0.0
        self.all_rows = self.longest_burst = 0
        self.jumps: list[tuple[int, int, float]] = []

    def add(self, each: _Intervals) -> None:
        rows, elapsed = each.rows, each.elapsed
        self.all_rows += int(rows.sum())
        self.longest_burst = int(rows.max(initial=self.longest_burst))
        if each.is_gap.any():
            at_gaps = (part[each.is_gap].tolist() for part in (each.places, rows, elapsed))
            self.jumps += zip(*at_gaps, strict=True)
            rows, elapsed = rows[~each.is_gap], elapsed[~each.is_gap]
        if len(rows):
            steps = elapsed / rows
            self.shortest_step = min(self.shortest_step, steps.min())
            self.longest_step = max(self.longest_step, steps.max())
            starts = np.arange(0, len(rows), len(rows) // _STRETCHES_PER_PIECE + 1)
            self.rows = np.append(self.rows, np.add.reduceat(rows, starts))
            self.elapsed = np.append(self.elapsed, np.add.reduceat(elapsed, starts))


def _sum_intervals(clock: Clock, rules: _Rules) -> tuple[_Rules, _IntervalSums]:
    """Sums the intervals. If the rules fit only part of the file, every advance starts a burst."""
    sums = _IntervalSums()
    for each in _intervals(clock, rules):
        sums.add(each)
        if sums.shortest_step < rules.shortest:
            break
    # Only part of a burst at either end may lie outside the intervals.
    outside = len(clock.stamps) - sums.all_rows - 2 * sums.longest_burst
    has_bursts_in_part = rules.tick and outside > _DRIFT_SHARE * sums.all_rows
    if sums.shortest_step < rules.shortest or has_bursts_in_part:
        return _sum_intervals(clock, _Rules(0.0, rules.backwards, rules.backwards))
    return rules, sums


def measure(clock: Clock) -> Timing:
    """Returns the clock's rate and gaps, or raises ClockError."""
    unit, first_rules = _unit_and_rules(clock)
    rules, sums = _sum_intervals(clock, first_rules)
    rows, elapsed = int(sums.rows.sum()), float(sums.elapsed.sum())
    if not elapsed > 0:
        raise ClockError("hardly advance")

    step = elapsed / rows
    drift = np.ptp(np.cumsum(sums.elapsed - sums.rows * step))
    if drift > rules.gap + _DRIFT_SHARE * elapsed:
        raise ClockError("are so uneven that they give no one rate")

    jitter = max(sums.longest_step - step, step - sums.shortest_step)
    is_even = rules.tick is None and bool(jitter <= _STEP_TOLERANCE * step)
    rate = round(1 / (step * SECONDS_IN[unit]), _RATE_DECIMALS)
    rounding = max(_EXACT_STEP_SHARE * step, _ROUNDING_SECONDS / SECONDS_IN[unit])
    is_exact = is_even and bool(sums.longest_step - sums.shortest_step <= rounding)
    return Timing(rate, unit, _gaps(sums.jumps, step, unit), is_even, is_exact)
