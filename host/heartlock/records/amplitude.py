"""Converts a file's values to microvolts."""

import math
from dataclasses import dataclass

import numpy as np

from heartlock.errors import InputError, SignalError
from heartlock.records.conversion import SpanMeter
from heartlock.records.series import mapped, pieces
from heartlock.records.signal import MICROVOLTS_IN, Series, Values
from heartlock.records.wording import counted

# Peak to peak, in µV: the size given to a beat of unknown units, and a beat's plausible range.
_USUAL_SPAN = 1000
_SPAN_MIN = 30
_SPAN_MAX = 16_000
# Outside this, the units that the file states cannot be right. A stopped heart's noise is larger.
_POSSIBLE_SPANS = (4, 30_000)
_PREFIX_STEPS = (1e-6, 1e-3, 1e3, 1e6)

# The median of a longer signal is estimated from this many evenly spaced values.
_MEDIAN_LENGTH_MAX = 1 << 21

# Anything larger is a logger's mark for no value, and would overflow in arithmetic.
_VALUE_MAX = 1e30

# Interference that saturates an ADC stays at a rail for much of the time, and reaches the rail
# more often than the waves of an ECG could.
_RAIL_SHARE = 1 / 3
_RAIL_VISITS_PER_SECOND = 15
_RAIL_SECONDS_MIN = 2


@dataclass(frozen=True)
class _Statistics:
    known: int  # how many values are not gaps
    span: float  # a typical beat's peak-to-peak size, in the file's units
    largest_span: float
    median_value: float
    clipped: int  # how many lie in pieces that are clipped interference


def _is_clipped_interference(known: Values, rate: float) -> bool:
    seconds = len(known) / rate
    at_rail = (known == known.min()) | (known == known.max())
    visits = np.count_nonzero(at_rail[1:] & ~at_rail[:-1])
    is_often = visits > _RAIL_VISITS_PER_SECOND * seconds
    return bool(seconds >= _RAIL_SECONDS_MIN and is_often and at_rail.mean() > _RAIL_SHARE)


def _statistics(values: Series, rate: float, *, is_raw: bool) -> _Statistics:
    meter = SpanMeter(rate)
    stride = math.ceil(len(values) / _MEDIAN_LENGTH_MAX)
    subsample, count, clipped = [], 0, 0
    for _, piece in pieces(values):
        known = piece[np.isfinite(piece)]
        if len(known):
            count += len(known)
            meter.add(known)
        if len(known) and is_raw:
            subsample.append(known[::stride].copy())
            clipped += len(known) * _is_clipped_interference(known, rate)
    median_value = (
        float(np.median(np.concatenate(subsample), overwrite_input=True)) if subsample else 0.0
    )
    return _Statistics(count, meter.span(), meter.span(np.max), median_value, clipped)


def _is_impossible(stats: _Statistics, scale: float) -> bool:
    is_tiny = stats.span * scale < _POSSIBLE_SPANS[0] and stats.largest_span * scale < _SPAN_MIN
    return is_tiny or stats.span * scale > _POSSIBLE_SPANS[1]


def _without_sentinels(values: Values) -> Values:
    is_sentinel = np.abs(values) > _VALUE_MAX
    return np.where(is_sentinel, np.nan, values) if is_sentinel.any() else values


def to_microvolts(
    name: str, values: Series, rate: float, units: str | None, *, is_users_choice: bool
) -> tuple[Series, list[str]]:
    """Returns the values in µV, and notes for the user.

    Values of unknown units are scaled so that a typical beat spans 1 mV. Clipped interference is
    refused, unless the user chose the units.
    """
    scale = MICROVOLTS_IN.get((units or "").lower())
    values = mapped(values, _without_sentinels)
    stats = _statistics(values, rate, is_raw=scale is None)
    notes = []
    if scale and stats.span and not is_users_choice and _is_impossible(stats, scale):
        notes.append(f"A beat would span {stats.span:.4g} {units}, so that stated unit is wrong.")
        fits = (
            each for each in _PREFIX_STEPS if _SPAN_MIN <= stats.span * scale * each <= _SPAN_MAX
        )
        if scale := scale * next(fits, 0) or None:
            notes[-1] += f" 1 was read as {scale:g} uV. --units sets another unit."
        else:
            stats = _statistics(values, rate, is_raw=True)
    if not stats.known:
        raise InputError(f"{name} has no samples to read.")
    if stats.clipped == stats.known and not is_users_choice:
        raise SignalError(
            f"{name} holds no usable ECG: it is interference, clipped at the converter's limit. "
            "Check the electrodes and record again; --units counts reads it all the same."
        )

    if scale is None:
        gain = _USUAL_SPAN / stats.span if stats.span > 1 / _VALUE_MAX else 1
        microvolts = mapped(values, lambda piece: (piece - stats.median_value) * gain)
        notes.append(
            "The units are unknown, so a usual beat was scaled to 1 mV. --units sets them."
        )
    else:
        microvolts = mapped(values, lambda piece: piece * scale)
        if stats.span and not _SPAN_MIN <= stats.span * scale <= _SPAN_MAX:
            millivolts = stats.span * scale / MICROVOLTS_IN["mv"]
            notes.append(f"A usual beat would span {millivolts:.3g} mV. Check --units.")
    if stats.clipped:
        notes.append("It holds clipped interference, in which any beat is likely to be false.")
    if not stats.span and stats.known > rate:
        notes.append("The signal is flat. Check --channel.")
    if missing := len(values) - stats.known:
        notes.append(f"Gaps: {counted(missing, 'missing sample')}, or {missing / rate:.3f} s.")
    return microvolts, notes
