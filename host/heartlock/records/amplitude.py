"""From a file's values to microvolts."""

import math
from dataclasses import dataclass

import numpy as np

from heartlock.errors import InputError, SignalError
from heartlock.records.conversion import SpanMeter
from heartlock.records.series import mapped, pieces
from heartlock.records.signal import MICROVOLTS_IN, Series, Values
from heartlock.records.wording import counted

# In microvolts: what a beat of unknown units is scaled to, and the sizes that a beat can have.
_USUAL_SPAN = 1000
_SPAN_MIN = 30
_SPAN_MAX = 16_000

# The middle of a longer signal is found from this many values, evenly spread.
_MEDIAN_LENGTH_MAX = 1 << 21

# Anything larger is a logger's mark for no value, and would overflow in arithmetic.
_VALUE_MAX = 1e30

# Interference that overdrives a converter lies at a rail for much of the time, and leaves it
# more often than any heart has waves.
_RAIL_SHARE = 1 / 3
_RAIL_VISITS_PER_SECOND = 15
_RAIL_SECONDS_MIN = 2


@dataclass(frozen=True)
class _Survey:
    known: int  # how many values are not gaps
    span: float
    middle: float
    clipped: int  # how many lie in pieces that are clipped interference


def _is_clipped_interference(known: Values, rate: float) -> bool:
    seconds = len(known) / rate
    at_rail = (known == known.min()) | (known == known.max())
    visits = np.count_nonzero(at_rail[1:] & ~at_rail[:-1])
    is_often = visits > _RAIL_VISITS_PER_SECOND * seconds
    return bool(seconds >= _RAIL_SECONDS_MIN and is_often and at_rail.mean() > _RAIL_SHARE)


def _survey(values: Series, rate: float, *, is_raw: bool) -> _Survey:
    meter = SpanMeter(rate)
    stride = math.ceil(len(values) / _MEDIAN_LENGTH_MAX)
    spread, count, clipped = [], 0, 0
    for _, piece in pieces(values):
        known = piece[np.isfinite(piece)]
        if len(known):
            count += len(known)
            meter.add(known)
        if len(known) and is_raw:
            spread.append(known[::stride].copy())
            clipped += len(known) * _is_clipped_interference(known, rate)
    middle = float(np.median(np.concatenate(spread), overwrite_input=True)) if spread else 0.0
    return _Survey(count, meter.span(), middle, clipped)


def _without_absurd(values: Values) -> Values:
    is_absurd = np.abs(values) > _VALUE_MAX
    return np.where(is_absurd, np.nan, values) if is_absurd.any() else values


def to_microvolts(
    name: str, values: Series, rate: float, units: str | None, *, is_users_choice: bool
) -> tuple[Series, list[str]]:
    """Also gives notes. Units that the user chose are never a reason to refuse."""
    scale = MICROVOLTS_IN.get((units or "").lower())
    values = mapped(values, _without_absurd)
    survey = _survey(values, rate, is_raw=scale is None)
    if not survey.known:
        raise InputError(f"{name} has no samples to read.")
    if survey.clipped == survey.known and not is_users_choice:
        raise SignalError(
            f"{name} holds no usable ECG: it is interference, clipped at the converter's limit. "
            "Check the electrodes and record again; --units counts reads it all the same."
        )

    notes = []
    if scale is None:
        gain = _USUAL_SPAN / survey.span if survey.span > 1 / _VALUE_MAX else 1
        microvolts = mapped(values, lambda piece: (piece - survey.middle) * gain)
        notes.append(
            "The units are unknown, so a usual beat was scaled to 1 mV. --units sets them."
        )
    else:
        microvolts = mapped(values, lambda piece: piece * scale)
        if survey.span and not _SPAN_MIN <= survey.span * scale <= _SPAN_MAX:
            millivolts = survey.span * scale / MICROVOLTS_IN["mv"]
            notes.append(f"A usual beat would span {millivolts:.3g} mV. Check --units.")
    if survey.clipped:
        notes.append("It holds clipped interference, in which any beat is likely to be false.")
    if not survey.span and survey.known > rate:
        notes.append("The signal is flat. Check --channel.")
    if missing := len(values) - survey.known:
        notes.append(f"Gaps: {counted(missing, 'missing sample')}, or {missing / rate:.3f} s.")
    return microvolts, notes
