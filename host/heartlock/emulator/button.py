"""The wearer's push button."""

from collections.abc import Callable
from functools import partial

from heartlock.emulator.timeline import Timeline

_HOLD_SECONDS = 0.3

# The contact bounces when it closes and when it opens: it changes state at each of these delays.
_BOUNCE_SECONDS = (0.0, 0.001, 0.002, 0.004, 0.007)


class Button:
    """A contact that bounces. `on_close` is called each time that it closes."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self.is_down = False
        self.on_close: Callable[[], None] = lambda: None

    def press(self, after: float = 0.0, hold: float = _HOLD_SECONDS) -> None:
        """Schedules a press. Both times are in seconds."""
        for start, settles_down in ((after, True), (after + hold, False)):
            is_down = settles_down
            for delay in _BOUNCE_SECONDS:
                self._timeline.after_off_chip(start + delay, partial(self._set, is_down))
                is_down = not is_down

    def _set(self, is_down: bool) -> None:
        self.is_down = is_down
        if is_down:
            self.on_close()
