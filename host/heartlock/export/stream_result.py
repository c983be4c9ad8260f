"""A finished stream, as the input to the file writers."""

from dataclasses import dataclass
from datetime import datetime
from typing import TypeVar

from heartlock.events import Event, Summary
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

    def all(self, kind: type[E]) -> list[E]:
        """Returns the events of one type, in order."""
        return [event for event in self.events if isinstance(event, kind)]

    def sample(self, time: float) -> int:
        """Converts an event's time in seconds to an index into `ecg`.

        Clamps to 0, because a wearable's episode may begin before the stream.
        """
        return max(round((time - self.ecg.start) * RATE), 0)
