"""A finished stream, as the input to the file writers."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TypeVar

from heartlock.events import Episode, Event, Quality, Summary
from heartlock.records.recording import Recording
from heartlock.samples import RATE

E = TypeVar("E", bound=Event)


@dataclass(frozen=True)
class StreamResult:
    """The ECG that was streamed, with its events and summary."""

    ecg: Recording  # only the part that was streamed
    device: str
    began: datetime
    events: list[Event]
    summary: Summary
    serial: str | None = None  # the device's serial number
    presses: Sequence[float] = ()  # the times at which the host pressed the button

    def all(self, kind: type[E]) -> list[E]:
        """Returns the events of one type, in order."""
        return [event for event in self.events if isinstance(event, kind)]

    @property
    def end(self) -> float:
        """The time at which the stream ended, in seconds."""
        return self.ecg.start + self.ecg.duration

    def ongoing_episodes(self) -> list[Episode]:
        """Returns the episodes that were under way when the stream ended, cut off there."""
        starts = self.summary.ongoing
        return [Episode(kind, start, max(self.end, start)) for kind, start in starts.items()]

    def episodes(self) -> list[Episode]:
        """Returns the episodes that ended, then those that did not."""
        return [*self.all(Episode), *self.ongoing_episodes()]

    def quality_spans(self) -> list[tuple[float, float, str]]:
        """Returns the start, end and state of each stretch of one signal quality."""
        changes = [Quality(self.ecg.start, "unreadable"), *self.all(Quality)]
        ends = [min(change.time, self.end) for change in changes[1:]] + [self.end]
        spans = zip(changes, ends, strict=True)
        return [(change.time, end, change.state) for change, end in spans if end > change.time]

    def sample(self, time: float) -> int:
        """Converts an event's time in seconds to an index into `ecg`.

        Clamps to 0, because a wearable's episode may begin before the stream.
        """
        return max(round((time - self.ecg.start) * RATE), 0)
