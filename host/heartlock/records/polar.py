"""Corrects the rate and units in logs of a Polar chest strap, whose timestamps are often wrong."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from heartlock.records.signal import RATE_MAX, RATE_MIN, Signal
from heartlock.records.tables import RATE_TOLERANCE
from heartlock.records.units import words

RATE = 130.0  # Hz

_MENTION = re.compile(r"(?<![a-z])polar(?![a-z])")

# A strap's heart rate is smoothed and lags, so it may differ from the ECG's by this share.
_HEART_RATE_TOLERANCE = 0.12
_CHECKED_SECONDS = 60
_BEATS_MIN = 4
_SECONDS_PER_MINUTE = 60

# A beat spans less than this number in mV, and more in µV.
_SPAN_BETWEEN_UNITS = 30


def is_mentioned(texts: Sequence[str]) -> bool:
    """Whether any of the texts has the word Polar."""
    return any(_MENTION.search(words(text)) for text in texts)


def checked_rows(rate: float) -> int:
    """Returns how many of the first rows `check_rate` and `with_units` examine at `rate` Hz."""
    return round(_CHECKED_SECONDS * rate)


def _heart_rate(signal: Signal, rate: float) -> float | None:
    from sleepecg import detect_heartbeats

    values = signal.values[: checked_rows(rate)]
    try:
        beats = detect_heartbeats(values[np.isfinite(values)], rate)
    except (ValueError, IndexError):  # the signal is flat, or too short
        return None
    if len(beats) < _BEATS_MIN:
        return None
    return float(_SECONDS_PER_MINUTE * rate / np.median(np.diff(beats)))


def _is_straps_rate(rate: float) -> bool:
    return math.isclose(rate, RATE, rel_tol=RATE_TOLERANCE)


def _checked_rate(signal: Signal, rate: float, logged_bpm: float | None, is_named: bool) -> Signal:
    found_bpm = _heart_rate(signal, rate) if logged_bpm else None
    if not (logged_bpm and found_bpm):
        warning = f"A Polar strap samples at {RATE:g} Hz, not {rate:g}. Try --rate {RATE:g}."
        return signal.noted(warning) if is_named else signal

    error = abs(found_bpm / logged_bpm - 1)
    error_at_straps_rate = abs(found_bpm * RATE / rate / logged_bpm - 1)
    if error <= _HEART_RATE_TOLERANCE:
        return signal
    mismatch = (
        f"The times imply {rate:g} Hz and so {found_bpm:.0f} bpm, but the file's own heart rate "
        f"is {logged_bpm:.0f}."
    )
    # At twice the strap's rate, the cause may as well be T waves that were counted as beats.
    may_be_doubled = math.isclose(rate, 2 * RATE, rel_tol=_HEART_RATE_TOLERANCE)
    if error_at_straps_rate > _HEART_RATE_TOLERANCE or (may_be_doubled and not is_named):
        return signal.noted(f"{mismatch} Check --rate.")
    others = tuple(note for note in signal.notes if note != signal.rate_note)
    note = f"{mismatch} A Polar strap's {RATE:g} Hz fits, and was used. --rate sets another."
    return replace(signal, rate=RATE, notes=others, rate_note=note).noted(note)


def check_rate(signal: Signal, logged_bpm: float | None, *, is_named: bool) -> Signal:
    """Uses the strap's rate if a Polar log has none, or if only that fits the logged heart rate.

    The signal's rate, if any, must come from timestamps. `is_named` is whether the file mentions
    Polar.
    """
    if signal.rate is None and is_named:
        note = f"It gives no rate, so a Polar strap's {RATE:g} Hz was used. --rate sets another."
        return replace(signal, rate=RATE).noted(note)
    if signal.rate and RATE_MIN <= signal.rate <= RATE_MAX and not _is_straps_rate(signal.rate):
        return _checked_rate(signal, signal.rate, logged_bpm, is_named)
    return signal


def with_units(signal: Signal, rate: float | None) -> Signal:
    """Guesses the units of a log at the strap's rate: µV, or mV if the logger has divided them."""
    if signal.units or not (rate and _is_straps_rate(rate)):
        return signal
    values = signal.values[: checked_rows(rate)]
    known = values[np.isfinite(values)]
    if not (known < 0).any():  # unsigned ADC counts
        return signal
    units = "µV" if np.ptp(known) > _SPAN_BETWEEN_UNITS else "mV"
    note = f"The values were read as a Polar strap's, in {units}. --units sets others."
    return replace(signal, units=units).noted(note)
