"""The events that a stream reports. Every name here is public.

Times are seconds from the start of the file, or of a wearable's stream.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Beat:
    """A heartbeat, timed at its R peak. The first beat, and the first after a gap, have no `rr`."""

    time: float
    label: str  # N, S, V, F, or Q for unclassified
    rr: float | None  # seconds since the previous beat
    heart_rate: float | None  # bpm, from `rr` alone
    in_noise: bool = False  # if so, it may be an artefact, and its label and rate mean little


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
class Onset:
    """An arrhythmia, announced as soon as it is certain. Its `Episode` follows at its end."""

    kind: str  # as in `Episode`
    start: float
    time: float  # how far the input had come


@dataclass(frozen=True, slots=True)
class Episode:
    """An arrhythmia, reported after it has ended."""

    kind: str  # af, pause, bradycardia, tachycardia, ventricular_run, bigeminy, vf or svt
    start: float
    end: float
    heart_rate: float | None = None  # the mean, in bpm; a pause and vf have none


@dataclass(frozen=True, slots=True)
class Window:
    """A window of the signal, classified by a model of the user's own."""

    start: float
    end: float
    label: str  # the class with the highest output
    score: float  # that output: a probability or a logit, as the model has it
    in_noise: bool  # True unless the signal was good throughout


@dataclass(frozen=True, slots=True)
class AlarmOutput:
    """A change of the LED and buzzer of an emulated or native device. A board reports none."""

    time: float  # how far the input had come
    state: str  # on or off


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
    """The last event of a stream. A figure is None if too few beats were outside noise.

    Counts of zero are no all-clear unless `assessed` is true, and then only for `analysed_percent`.
    """

    duration: float  # seconds
    beats: int  # those in noise included
    classes: Mapping[str, int]  # the same beats, by label
    heart_rate: float | None  # the mean, in bpm
    median_heart_rate: float | None  # bpm
    sdnn_ms: float | None  # the standard deviation of normal-to-normal intervals
    rmssd_ms: float | None  # the root mean square of their successive differences
    alarms: Mapping[str, int]  # counts by kind
    episodes: Mapping[str, int]  # counts of those that ended, by kind
    quality_seconds: Mapping[str, float]  # time spent in each `Quality.state`
    locked: bool
    analysed_percent: float = 0.0  # the share of the time in which the signal was good
    assessed: bool = False  # False if the signal was too poor or too short to be checked
    classes_in_noise: Mapping[str, int] = field(default_factory=dict)  # a part of `classes`
    ongoing: Mapping[str, float] = field(default_factory=dict)  # unended episodes' starts, by kind


Event = (
    Beat
    | RhythmAlarm
    | ShapeAlarm
    | Quality
    | Onset
    | Episode
    | Window
    | AlarmOutput
    | Wearer
    | Note
    | Summary
)
