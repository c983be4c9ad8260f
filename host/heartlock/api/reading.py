"""The public way to a recording."""

from os import PathLike
from pathlib import Path

from heartlock.records import recording
from heartlock.records.recording import Recording, Selection


def read_record(
    path: str | PathLike[str] | None = None,
    *,
    channel: str | int | None = None,
    rate: float | None = None,
    units: str | None = None,
    start: float = 0.0,
    duration: float | None = None,
) -> Recording:
    """Reads one channel of any file that the commands take, as microvolts at 250 Hz.

    Args:
        path: Without one, the sample recording.
        channel: A name, or a number from 0. By default the one that looks like an ECG.
        rate: In Hz, if the file does not give it or gives it wrongly.
        units: "V", "mV", "uV" or "counts", likewise.
        start: Seconds to skip.
        duration: Seconds to read.
    """
    selection = Selection(rate, None if channel is None else str(channel), units, start, duration)
    return recording.read(None if path is None else Path(path), selection)
