"""`analyse`: one call from an array of ECG to arrays of beats."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from heartlock.api.device import Device
from heartlock.api.reading import read_array
from heartlock.events import Beat, Episode, Note, Summary
from heartlock.util.heart_rate import CleanIntervals

# The core takes a longer interval for a pause or a missed beat.
_NORMAL_SECONDS_MAX = 2.5
_MILLISECONDS_PER_SECOND = 1000


@dataclass(frozen=True)
class Analysis:
    """What the firmware finds in a signal. The first four arrays have an entry for each beat."""

    beats: NDArray[np.int64]  # the R peaks, as indices into the signal
    times: NDArray[np.float64]  # the same, in seconds
    labels: NDArray[np.str_]  # N, S, V, F or Q
    quality: NDArray[np.str_]  # good or noisy
    nn: NDArray[np.bool_]  # for each of np.diff(beats): two normal beats, and a good signal between
    episodes: list[Episode]
    summary: Summary
    notes: list[str]  # what was assumed about the signal, and what is doubtful

    @property
    def nn_intervals(self) -> dict[str, NDArray[np.float64]]:
        """The normal-to-normal intervals in ms, and their ends in s, as NeuroKit2 takes them."""
        lengths = np.diff(self.times) * _MILLISECONDS_PER_SECOND
        return {"RRI": lengths[self.nn], "RRI_Time": self.times[1:][self.nn]}


def analyse(signal: ArrayLike, rate: float, *, units: str | None = None) -> Analysis:
    """Runs one channel of ECG through the firmware, on this computer.

    Args:
        signal: The samples, in which NaN is a gap.
        rate: In Hz.
        units: "V", "mV", "uV" or "counts". By default they are judged from the signal's size.
    """
    recording = read_array(signal, rate=rate, units=units)
    with Device("native") as device:
        *events, summary = device.stream(recording)
    assert isinstance(summary, Summary)

    clean = CleanIntervals()
    beats, is_short_and_clean = [], []
    for event in events:
        interval = clean.add(event)
        if isinstance(event, Beat):
            beats.append(event)
            is_short_and_clean.append(interval is not None and interval <= _NORMAL_SECONDS_MAX)
    times = np.array([beat.time for beat in beats], float)
    labels = np.array([beat.label for beat in beats], str)
    is_normal = labels == "N"
    return Analysis(
        beats=np.minimum(np.rint(times * rate).astype(np.int64), np.size(signal) - 1),
        times=times,
        labels=labels,
        quality=np.array(["noisy" if beat.in_noise else "good" for beat in beats], str),
        nn=np.array(is_short_and_clean, bool)[1:] & is_normal[1:] & is_normal[:-1],
        episodes=[event for event in events if isinstance(event, Episode)],
        summary=summary,
        notes=[*recording.notes, *(event.text for event in events if isinstance(event, Note))],
    )
