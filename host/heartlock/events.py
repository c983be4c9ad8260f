"""The events that a stream reports. Every name here is public.

Times are seconds from the start of the file, or of a wearable's stream.
"""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Beat:
    """A heartbeat, timed at its R peak. The first beat, and the first after a gap, have no `rr`."""

    time: float
    label: str  # N, S, V, F, or Q for unclassified
    rr: float | None  # seconds since the previous beat
    heart_rate: float | None  # bpm, from `rr` alone


@dataclass(frozen=True, slots=True)
class RhythmAlarm:
    """A sudden change of heart rate."""

    time: float
    spread_bpm: float  # the standard deviation of the last three heart rates


@dataclass(frozen=True, slots=True)
class ShapeAlarm:
    """A window of 30 beats that holds beats of an unusual shape."""

    time: float  # of the most unusual beat
    start: float  # of the window
    end: float
    beats: int  # how many beats were unusual
    distance: float  # the most unusual beat's cosine distance from the window's mean beat


@dataclass(frozen=True, slots=True)
class Quality:
    """The signal's quality from `time` until the next such event."""

    time: float
    state: str  # good, noisy or unreadable


@dataclass(frozen=True, slots=True)
class Episode:
    """An arrhythmia, reported after it has ended."""

    kind: str  # af, pause, bradycardia, tachycardia, ventricular_run or bigeminy
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class Wearer:
    """Whether the wearer matches an enrolled user, from `time` until the next such event."""

    time: float
    state: str  # recognised, stranger or lost
    user: str | None  # the user who was recognised or lost


@dataclass(frozen=True, slots=True)
class Note:
    """A message to show to the person who runs the stream."""

    text: str


@dataclass(frozen=True, slots=True)
class Summary:
    """The last event of a stream. A figure is None if there were too few beats for it."""

    duration: float  # seconds
    beats: int
    classes: Mapping[str, int]  # beat counts by label
    heart_rate: float | None  # the mean, in bpm
    median_heart_rate: float | None  # bpm
    sdnn_ms: float | None  # the standard deviation of normal-to-normal intervals
    rmssd_ms: float | None  # the root mean square of their successive differences
    alarms: Mapping[str, int]  # counts by kind
    episodes: Mapping[str, int]  # counts by kind
    quality_seconds: Mapping[str, float]  # time spent in each `Quality.state`
    locked: bool


Event = Beat | RhythmAlarm | ShapeAlarm | Quality | Episode | Wearer | Note | Summary
