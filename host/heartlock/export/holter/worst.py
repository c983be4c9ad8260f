"""Chooses the worst episodes of each kind."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from heartlock.export.holter.model import Episode, KindTotal, Strip
from heartlock.util import episode_kinds

# The kinds that have an extreme heart rate, and the sign that makes the worst rate the largest.
_RATE_SIGNS = {"bradycardia": -1, "tachycardia": 1, "ventricular_run": 1}


def _extreme(kind: str, episodes: Sequence[Episode]) -> Episode | None:
    rated = [each for each in episodes if each.heart_rate and kind in _RATE_SIGNS]
    return max(rated, key=lambda each: _RATE_SIGNS[kind] * (each.heart_rate or 0), default=None)


def kind_totals(
    kinds: Iterable[str], episodes: Sequence[Episode], strip_of: Callable[[Episode], Strip | None]
) -> list[KindTotal]:
    """Totals the episodes of each of `kinds`, and of any other kind that occurs."""
    totals = []
    every_kind = dict.fromkeys([*kinds, *(each.kind for each in episodes)])
    for kind in sorted(every_kind, key=episode_kinds.severity_rank):
        own = [each for each in episodes if each.kind == kind]
        longest = max(own, key=lambda each: each.seconds, default=None)
        extreme = _extreme(kind, own)
        drawn = {each: replace(each, strip=strip_of(each)) for each in {longest, extreme} if each}
        seconds = sum(each.seconds for each in own)
        totals.append(
            KindTotal(
                kind, len(own), seconds, longest and drawn[longest], extreme and drawn[extreme]
            )
        )
    return totals
