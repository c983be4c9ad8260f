"""Opens a recording of any supported kind."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from heartlock.errors import InputError
from heartlock.records import conversion, text_files, wfdb_files
from heartlock.records.signal import MICROVOLTS_IN, Signal, Values
from heartlock.samples import RATE, Samples

RATE_MIN = 100
RATE_MAX = 100_000

# In microvolts: what a beat of unknown units is scaled to, and the sizes that a beat can have.
_USUAL_SPAN = 1000
_SPAN_MIN = 30
_SPAN_MAX = 16_000


@dataclass(frozen=True)
class Selection:
    """What the user says about a file. It overrides what the file says."""

    rate: float | None = None
    channel: str | None = None
    units: str | None = None
    start: float = 0.0
    duration: float | None = None


@dataclass(frozen=True)
class Recording:
    name: str
    channel: str
    source_rate: float
    start: float  # seconds into the file of the first sample
    samples: Samples
    notes: tuple[str, ...] = ()

    @property
    def duration(self) -> float:
        return len(self.samples) / RATE

    def seconds(self, sample: int) -> float:
        """From the start of the file."""
        return self.start + sample / RATE


def read(path: Path | None, selection: Selection | None = None) -> Recording:
    """With no path, the sample recording."""
    selection = selection or Selection()
    if path is None:
        return prepare("the sample recording (MIT-BIH 208)", _sample_signal(), selection)
    try:
        if record := wfdb_files.find_record(path):
            signal = wfdb_files.read(record, selection.channel)
        else:
            signal = text_files.read(path, selection.channel, needs_rate=selection.rate is None)
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Name a CSV file or a WFDB record."
        ) from error
    return prepare(str(path), signal, selection)


def prepare(name: str, signal: Signal, selection: Selection) -> Recording:
    rate = _checked_rate(name, signal.rate if selection.rate is None else selection.rate)
    first, values = _excerpt(name, signal.values, rate, selection)
    microvolts, notes = _to_microvolts(values, rate, selection.units or signal.units)
    samples = conversion.to_samples(microvolts, rate)
    return Recording(name, signal.channel, rate, first / rate, samples, notes)


def _sample_signal() -> Signal:
    from sleepecg import get_toy_ecg

    millivolts, rate = get_toy_ecg()
    return Signal(millivolts, "MLII", float(rate), "mV")


def _checked_rate(name: str, rate: float | None) -> float:
    if rate is None:
        raise InputError(f"{name} does not give its sample rate. Give it with --rate HZ.")
    if not RATE_MIN <= rate <= RATE_MAX:
        raise InputError(
            f"{name} would have a rate of {rate:g} Hz; an ECG needs {RATE_MIN} to {RATE_MAX}. "
            "Give the true rate with --rate HZ."
        )
    return rate


def _excerpt(name: str, values: Values, rate: float, selection: Selection) -> tuple[int, Values]:
    length = len(values) / rate
    duration = math.inf if selection.duration is None else selection.duration
    if not (selection.start >= 0 and duration > 0):
        raise InputError("--start must be 0 or more, and --duration more than 0.")
    if len(values) and selection.start >= length:
        raise InputError(f"--start is past the end of {name}, which lasts {length:.1f} s.")
    first = round(min(selection.start, length) * rate)
    excerpt = values[first : first + round(min(duration, length) * rate)]
    if not np.isfinite(excerpt).any():
        raise InputError(f"{name} has no samples to read.")
    return first, excerpt


def _to_microvolts(
    values: Values, rate: float, units: str | None
) -> tuple[Values, tuple[str, ...]]:
    span = conversion.typical_span(values, rate)
    scale = MICROVOLTS_IN.get((units or "").lower())
    if scale is None:
        centred = values - np.median(values[np.isfinite(values)])
        note = "The units are unknown, so a usual beat was scaled to 1 mV. --units sets them."
        return centred * (_USUAL_SPAN / span if span else 1), (note,)
    if span and not _SPAN_MIN <= span * scale <= _SPAN_MAX:
        millivolts = span * scale / MICROVOLTS_IN["mv"]
        return values * scale, (f"A usual beat would span {millivolts:.3g} mV. Check --units.",)
    return values * scale, ()
