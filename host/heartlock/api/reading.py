"""`read_record`, the public way to load an ECG from a file or an array."""

from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from heartlock.errors import InputError
from heartlock.records import recording
from heartlock.records.recording import Recording, Selection
from heartlock.records.signal import Signal

_ARRAY_NAME = "the array"


def read_record(
    source: str | PathLike[str] | ArrayLike | None = None,
    *,
    channel: str | int | None = None,
    rate: float | None = None,
    units: str | None = None,
    start: float = 0.0,
    duration: float | None = None,
) -> Recording:
    """Reads one channel of ECG, as microvolts at 250 Hz.

    Args:
        source: Any file that the commands take, or one channel's values, in which NaN is a gap.
            Without one, the sample recording.
        channel: A name, or a number from 0. By default the one that looks like an ECG.
        rate: In Hz, if the source does not give it or gives it wrongly.
        units: "V", "mV", "uV" or "counts", if the source does not give them or gives them wrongly.
        start: Seconds to skip.
        duration: Seconds to read.
    """
    selection = Selection(
        rate=rate,
        channel=None if channel is None else str(channel),
        units=units,
        start=start,
        duration=duration,
    )
    if source is None:
        return recording.read(None, selection)
    if isinstance(source, str | PathLike):
        return recording.read(Path(source), selection)
    return recording.prepare(_ARRAY_NAME, _as_signal(source), selection)


def read_array(values: ArrayLike, *, rate: float, units: str | None) -> Recording:
    """Like `read_record`, but takes only an array."""
    return recording.prepare(_ARRAY_NAME, _as_signal(values), Selection(rate=rate, units=units))


def _as_signal(source: ArrayLike) -> Signal:
    try:
        values = np.array(source, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"The signal is not an array of numbers: {error}.") from error
    if values.ndim != 1:
        raise InputError(f"The array has the shape {values.shape}. Give one channel of it.")
    return Signal(values, "ECG", None, None)
