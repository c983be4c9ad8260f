"""What a stream reports. All of this is public.

Times are seconds from the start of the file, or of a wearable's stream.
"""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Beat:
    """A heartbeat, at its R peak. A first beat, and one after a gap, has no interval."""

    time: float
    label: str  # N, S, V, F, or Q for unclassified
    rr: float | None  # seconds since the beat before
    heart_rate: float | None  # bpm, from that one interval


@dataclass(frozen=True, slots=True)
class RhythmAlarm:
    """A sudden change of heart rate."""

    time: float
    spread_bpm: float  # the standard deviation of the last three heart rates


@dataclass(frozen=True, slots=True)
class ShapeAlarm:
    """A window of 30 beats with odd ones in it. The time and the distance are the oddest's."""

    time: float
    start: float
    end: float
    beats: int  # how many were odd
    distance: float  # by cosine, from the window's mean beat


@dataclass(frozen=True, slots=True)
class Quality:
    """The state of the signal from this time on."""

    time: float
    state: str  # good, noisy or unreadable


@dataclass(frozen=True, slots=True)
class Episode:
    """An arrhythmia. It is reported once it has ended."""

    kind: str  # af, pause, bradycardia, tachycardia, ventricular_run or bigeminy
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class Wearer:
    """Who is wearing a device that has users, from this time on."""

    time: float
    state: str  # recognised, stranger or lost
    user: str | None


@dataclass(frozen=True, slots=True)
class Note:
    """Something that a person should be told."""

    text: str


@dataclass(frozen=True, slots=True)
class Summary:
    """The last event of a stream. A figure is None if there were too few beats for it."""

    duration: float
    beats: int
    classes: Mapping[str, int]
    heart_rate: float | None
    median_heart_rate: float | None
    sdnn_ms: float | None
    rmssd_ms: float | None
    alarms: Mapping[str, int]
    episodes: Mapping[str, int]
    quality_seconds: Mapping[str, float]
    locked: bool


Event = Beat | RhythmAlarm | ShapeAlarm | Quality | Episode | Wearer | Note | Summary
