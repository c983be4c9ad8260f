"""Builds what a device might have reported."""

from heartlock.datasets.aami import Beats
from heartlock.evaluation.observation import Observation, Onset


def observed(*episodes, duration=120):
    """Each episode is a kind, a start, an end and, if it was announced, the time of that."""
    return Observation(
        duration,
        Beats([], []),
        [],
        [(kind, (start, end)) for kind, start, end, *_ in episodes],
        {},
        [Onset(kind, start, time) for kind, start, _, *times in episodes for time in times],
    )
