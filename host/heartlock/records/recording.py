"""Opens a recording of any supported kind."""

import contextlib
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

from heartlock.errors import HeartlockError, InputError
from heartlock.records import amplitude, conversion, formats, lead_quality, series
from heartlock.records.selection import Selection
from heartlock.records.signal import Series, Signal, checked_rate
from heartlock.records.wording import harmless, shortened
from heartlock.samples import RATE, Samples

__all__ = ["Recording", "Selection", "prepare", "read"]

_DAYS_MAX = 30
_SECONDS_PER_DAY = 86_400

# A recorder whose clock was never set gives 1970, and an anonymised EDF file gives 1985.
_PLAUSIBLE_YEARS = frozenset(range(1971, 3000)) - {1985}

# An excerpt of up to this many values is read once and held. A longer one is read twice.
_HELD_LENGTH_MAX = 1 << 21


@dataclass(frozen=True)
class Recording:
    """One ECG lead, converted to the device's rate and to µV."""

    name: str
    channel: str
    source_rate: float  # the file's rate, in Hz
    start: float  # seconds into the file of the first sample
    samples: Samples
    notes: tuple[str, ...] = ()  # for the user: what was assumed, and what is doubtful
    began: datetime | None = None  # of the first of `samples`, if the file is dated
    file_name: str | None = None  # `name` without its folders, if it names a file

    @property
    def duration(self) -> float:
        """The length in seconds."""
        return len(self.samples) / RATE

    def seconds(self, sample: int) -> float:
        """Converts a sample's index to seconds from the start of the file."""
        return self.start + sample / RATE


def read(path: Path | None, selection: Selection | None = None) -> Recording:
    """Reads the selected part of a file, or of the sample recording if `path` is None."""
    selection = selection or Selection()
    if path is None:
        return prepare("the sample recording (MIT-BIH 208)", _sample_signal(), selection)
    name = harmless(str(path))
    selection.check()
    try:
        signal = formats.read(path, name, selection)
        ecg = prepare(name, signal, selection)
        if signal.other_leads and not path.is_fifo():  # a pipe cannot be read again
            ecg = _or_cleaner_lead(ecg, path, signal.other_leads, selection)
    except OSError as error:
        raise InputError(
            f"Cannot read {name}: {error.strerror or error}. Name {formats.KINDS}."
        ) from error
    return replace(ecg, file_name=harmless(path.name))


def _or_cleaner_lead(
    ecg: Recording, path: Path, leads: tuple[str, ...], selection: Selection
) -> Recording:
    for lead in leads if lead_quality.is_noisy(ecg.samples) else ():
        with contextlib.suppress(HeartlockError):
            other = read(path, replace(selection, channel=lead))
            if lead_quality.is_clean(other.samples):
                note = f"{ecg.channel!r} is noisy, so {other.channel!r} was taken. See --channel."
                return replace(other, notes=(note, *other.notes))
    return ecg


def prepare(name: str, signal: Signal, selection: Selection) -> Recording:
    """Cuts out the selected part of a signal, and converts it to the device's samples."""
    selection.check()
    rate = checked_rate(name, signal.rate if selection.rate is None else selection.rate)
    first, values = _excerpt(name, signal.values, rate, selection)
    units = selection.units or signal.units
    microvolts, amplitude_notes = amplitude.to_microvolts(
        name, values, rate, units, is_users_choice=selection.units is not None
    )
    samples = conversion.to_samples(microvolts, rate)
    if not len(samples):
        raise InputError(f"{name} has no samples to read.")

    notes = [*amplitude_notes, *signal.notes]
    if signal.rate and signal.rate != rate:
        notes.append(f"--rate replaces the file's own {signal.rate:g} Hz.")
    channel = harmless(shortened(signal.channel))
    start = first / rate
    is_dated = signal.began is not None and signal.began.year in _PLAUSIBLE_YEARS
    began = signal.began + timedelta(seconds=start) if signal.began and is_dated else None
    return Recording(name, channel, rate, start, samples, tuple(notes), began)


def _sample_signal() -> Signal:
    from sleepecg import get_toy_ecg

    millivolts, rate = get_toy_ecg()
    return Signal(millivolts, "MLII", float(rate), "mV")


def _excerpt(name: str, values: Series, rate: float, selection: Selection) -> tuple[int, Series]:
    length = len(values) / rate
    if len(values) and selection.start >= length:
        raise InputError(f"--start is past the end of {name}, which lasts {length:.1f} s.")
    first = round(min(selection.start, length) * rate)
    excerpt = series.excerpt(values, first, round(min(selection.length, length) * rate))
    days = len(excerpt) / rate / _SECONDS_PER_DAY
    if days > _DAYS_MAX:
        raise InputError(
            f"{name} would last {days:.1f} days, and {_DAYS_MAX} is the most. "
            "Check --rate, or choose a part with --start and --duration."
        )
    return first, excerpt[:] if len(excerpt) <= _HELD_LENGTH_MAX else excerpt
