"""Virtual time."""

import heapq
import itertools
from collections.abc import Callable


class Timeline:
    """A queue of scheduled actions. `now`, in seconds, jumps from each action to the next."""

    def __init__(self) -> None:
        self.now = 0.0
        self._queue: list[tuple[float, int, Callable[[], None], bool]] = []
        self._order = itertools.count()

    def after(self, seconds: float, action: Callable[[], None]) -> None:
        """Schedules an action of the chip, which a reset cancels."""
        heapq.heappush(self._queue, (self.now + seconds, next(self._order), action, False))

    def after_off_chip(self, seconds: float, action: Callable[[], None]) -> None:
        """Schedules an action outside the chip, which a reset does not cancel."""
        heapq.heappush(self._queue, (self.now + seconds, next(self._order), action, True))

    def cancel_chip_actions(self) -> None:
        """Cancels every action that was scheduled with `after`."""
        self._queue = sorted(entry for entry in self._queue if entry[-1])

    def step(self, deadline: float) -> bool:
        """Runs the next action, or moves to the deadline and returns False if that comes first."""
        if not self._queue or self._queue[0][0] > deadline:
            self.now = max(self.now, deadline)
            return False
        self.now, _, action, _ = heapq.heappop(self._queue)
        action()
        return True

    def stall(self, seconds: float) -> None:
        """Runs `seconds` of scheduled actions while the processor is stalled."""
        deadline = self.now + seconds
        while self.step(deadline):
            pass


class Switch:
    """Tracks the on-time of a part that draws current. `on_change` receives each new state."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._since: float | None = None
        self._total = 0.0
        self.on_change: Callable[[bool], None] | None = None

    @property
    def is_on(self) -> bool:
        """Whether the part is drawing current now."""
        return self._since is not None

    @property
    def seconds_on(self) -> float:
        """The total virtual time for which the part has been on."""
        return self._total + (0 if self._since is None else self._timeline.now - self._since)

    def turn(self, *, on: bool) -> None:
        """Sets the state. Repeating the present state has no effect."""
        if self.on_change and on != self.is_on:
            self.on_change(on)
        self._total = self.seconds_on
        self._since = self._timeline.now if on else None
