"""Virtual time."""

import heapq
import itertools
from collections.abc import Callable


class Timeline:
    """A queue of things that will happen. Time passes only by jumping to the next of them."""

    def __init__(self) -> None:
        self.now = 0.0
        self._queue: list[tuple[float, int, Callable[[], None], bool]] = []
        self._order = itertools.count()

    def after(self, seconds: float, action: Callable[[], None]) -> None:
        heapq.heappush(self._queue, (self.now + seconds, next(self._order), action, False))

    def outside(self, seconds: float, action: Callable[[], None]) -> None:
        """The same, for what happens outside the chip and so outlives its reset."""
        heapq.heappush(self._queue, (self.now + seconds, next(self._order), action, True))

    def forget_chip(self) -> None:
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
        """Lets the peripherals run on while the processor cannot."""
        deadline = self.now + seconds
        while self.step(deadline):
            pass


class Switch:
    """Something that draws current while it is on, and the time that it has been."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._since: float | None = None
        self._total = 0.0
        self.on_change: Callable[[bool], None] | None = None

    @property
    def is_on(self) -> bool:
        return self._since is not None

    @property
    def seconds_on(self) -> float:
        return self._total + (0 if self._since is None else self._timeline.now - self._since)

    def turn(self, *, on: bool) -> None:
        if self.on_change and on != self.is_on:
            self.on_change(on)
        self._total = self.seconds_on
        self._since = self._timeline.now if on else None
