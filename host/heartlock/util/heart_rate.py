"""Which RR intervals give a heart rate, and how their mean is rounded."""

from heartlock import events

_SECONDS_PER_MINUTE = 60
_STEPS_PER_BPM = 16  # the core's resolution


class CleanIntervals:
    """Picks out the intervals that lie wholly in a good signal, as the diary's trend does."""

    def __init__(self) -> None:
        self._is_clean = False  # whether the signal has been good since the last beat

    def add(self, event: events.Event) -> float | None:
        """Takes each event in turn. Returns the clean interval that it ends, in seconds."""
        match event:
            case events.Beat():
                was_clean, self._is_clean = self._is_clean, not event.in_noise
                return event.rr if was_clean else None
            case events.Quality(state="noisy" | "unreadable") | events.Onset(kind="vf"):
                self._is_clean = False
        return None


def mean_heart_rate(intervals: int, seconds: float) -> float | None:
    """Returns the rate of `intervals` RR intervals that take `seconds` in all, to 0.1 bpm."""
    if not seconds:
        return None
    steps = round(_STEPS_PER_BPM * _SECONDS_PER_MINUTE * intervals / seconds)
    return round(steps / _STEPS_PER_BPM, 1)
