"""What a Holter report holds. The terminal, the page, the CSV and the JSON all show this.

A `start` or a `time` is in seconds on the report's own axis, which never runs backwards. For a
stream that is the events' axis. A `date` is None wherever the clock was not known.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from itertools import groupby

from heartlock.export.holter.figures import Figures
from heartlock.samples import Samples

PERIOD_SECONDS = 300
_SECONDS_PER_DAY = 86_400


@dataclass(frozen=True)
class Period:
    """One row of the trend: up to five minutes."""

    start: float
    date: datetime | None
    figures: Figures

    @property
    def end(self) -> float:
        """The end, on the report's axis."""
        return self.start + self.figures.wear_seconds


@dataclass(frozen=True, eq=False)
class Strip:
    """The ECG around an episode or a press of the button."""

    samples: Samples  # microvolts at 250 Hz, with the marks for gaps
    beats: Sequence[tuple[int, str]]  # the index in `samples` and the label of each beat
    lead_in: float  # seconds from the first sample to the onset; negative if the onset is earlier


@dataclass(frozen=True)
class Episode:
    """One arrhythmia."""

    kind: str
    start: float
    date: datetime | None
    seconds: float
    heart_rate: float | None = None  # the mean, in bpm
    has_ended: bool = True  # if not, it lasted at least `seconds`
    strip: Strip | None = None  # if a device stored one; of a stream, only the worst have one


@dataclass(frozen=True)
class KindTotal:
    """All the episodes of one kind, whether or not each is still listed."""

    kind: str
    count: int
    seconds: float
    longest: Episode | None = None
    extreme: Episode | None = None  # the slowest bradycardia, or the fastest tachycardia or run

    @property
    def extreme_word(self) -> str:
        """What `extreme` is: "slowest" or "fastest"."""
        return "slowest" if self.kind == "bradycardia" else "fastest"

    @property
    def worst(self) -> list[Episode]:
        """The longest episode, then the slowest or fastest if that is another."""
        return list(dict.fromkeys(each for each in (self.longest, self.extreme) if each))


@dataclass(frozen=True)
class Press:
    """A press of the button, by which the wearer marks a symptom."""

    time: float
    date: datetime | None
    strip: Strip | None = None


@dataclass(frozen=True)
class Break:
    """A time in which nothing was recorded."""

    time: float
    seconds: float | None  # None if the clock was lost; the break then takes no room on the axis
    cause: str = "power"  # or another cause of a reset; "stream" between a bench build's streams
    date: datetime | None = None  # when recording resumed


@dataclass(frozen=True)
class Day:
    """One calendar day or, where the clock was not known, up to 24 hours."""

    number: int  # from 1
    date: date | None
    start: float
    figures: Figures
    episodes: Counter[str]  # those in `Holter.episodes` that began on this day, by kind
    presses: int
    are_episodes_complete: bool = True  # False if some may have left the device's log


@dataclass(frozen=True)
class Holter:
    """The summary of one recording, or of everything in one device's diary."""

    name: str  # of the recording or the device; the user's text, so escape it
    device: str
    serial: str | None
    figures: Figures  # of the whole recording
    trend: Sequence[Period]
    kinds: Sequence[KindTotal]  # every kind that the device detects, the most severe first
    episodes: Sequence[Episode]  # in order of onset
    presses: Sequence[Press] = ()
    breaks: Sequence[Break] = ()
    notes: Sequence[str] = ()  # sentences on what the report lacks
    listed_from: float = -math.inf  # earlier episodes are counted in `kinds`, but not all listed
    shape_anomalies: Sequence[Episode] = ()  # stored for their strips; they count as no episode

    @property
    def began(self) -> datetime | None:
        """The earliest date that is known."""
        return min((period.date for period in self.trend if period.date), default=None)

    @property
    def ended(self) -> datetime | None:
        """The latest date that is known. A bench build's streams can overlap by the clock."""
        ends = (
            period.date + timedelta(seconds=period.figures.wear_seconds)
            for period in self.trend
            if period.date
        )
        return max(ends, default=None)

    @property
    def unlisted(self) -> int:
        """How many episodes are counted in `kinds`, but have left the device's log."""
        return sum(total.count for total in self.kinds) - len(self.episodes)

    @cached_property
    def days(self) -> list[Day]:
        """The table by day. A period counts for the day on which it begins."""

        def day_of(period: Period) -> date | int:
            elapsed = period.start - self.trend[0].start
            return period.date.date() if period.date else int(elapsed // _SECONDS_PER_DAY)

        groups = [list(periods) for _, periods in groupby(self.trend, day_of)]
        days = []
        for number, periods in enumerate(groups, 1):
            first = periods[0]
            end = groups[number][0].start if number < len(groups) else math.inf
            days.append(
                Day(
                    number,
                    first.date.date() if first.date else None,
                    first.start,
                    Figures.combined([period.figures for period in periods]),
                    Counter(each.kind for each in self.episodes if first.start <= each.start < end),
                    sum(first.start <= press.time < end for press in self.presses),
                    first.start >= self.listed_from,
                )
            )
        return days
