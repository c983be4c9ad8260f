"""A stream's signal and all that was found in it: what its files are made from."""

from dataclasses import dataclass
from datetime import datetime
from typing import TypeVar

from heartlock.events import Event, Summary
from heartlock.records.recording import Recording
from heartlock.samples import RATE

E = TypeVar("E", bound=Event)


@dataclass(frozen=True)
class StreamResult:
    ecg: Recording  # as much of it as was streamed
    device: str
    began: datetime
    events: list[Event]
    summary: Summary

    def all(self, kind: type[E]) -> list[E]:
        return [event for event in self.events if isinstance(event, kind)]

    def sample(self, time: float) -> int:
        """The place of an event's time in `ecg`. A wearable's episode may begin before it."""
        return max(round((time - self.ecg.start) * RATE), 0)
