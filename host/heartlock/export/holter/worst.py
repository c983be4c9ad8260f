"""Totals the episodes of each kind, and chooses the worst."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from heartlock.export.holter.model import Episode, KindTotal, Strip
from heartlock.util import episode_kinds

# The kinds that have an extreme heart rate, and the sign that makes the worst rate the largest.
_RATE_SIGNS = {"bradycardia": -1, "tachycardia": 1, "ventricular_run": 1, "svt": 1}

StripFinder = Callable[[Episode], Strip | None]


def kind_totals(
    kinds: Iterable[str], episodes: Sequence[Episode], strip_of: StripFinder
) -> list[KindTotal]:
    """Totals the episodes of each of `kinds`, and of any other kind that occurs."""
    every_kind = in_order_of_severity(kinds, (each.kind for each in episodes))
    return [with_strips(total_of(kind, episodes), strip_of) for kind in every_kind]


def in_order_of_severity(*kinds: Iterable[str]) -> list[str]:
    """Returns each kind once, the most severe first."""
    unique = dict.fromkeys(kind for some in kinds for kind in some)
    return sorted(unique, key=episode_kinds.severity_rank)


def total_of(kind: str, episodes: Sequence[Episode]) -> KindTotal:
    """Totals those of the episodes that are of this kind. The earliest of equals is the worst."""
    own = [each for each in episodes if each.kind == kind]
    rated = [each for each in own if each.heart_rate and kind in _RATE_SIGNS]
    return KindTotal(
        kind,
        len(own),
        sum(each.seconds for each in own),
        max(own, key=lambda each: each.seconds, default=None),
        max(rated, key=lambda each: _RATE_SIGNS[kind] * (each.heart_rate or 0), default=None),
    )


def with_strips(total: KindTotal, strip_of: StripFinder) -> KindTotal:
    """Gives the worst episodes their strips."""
    drawn = {each: replace(each, strip=strip_of(each)) for each in total.worst}
    return replace(
        total,
        longest=total.longest and drawn[total.longest],
        extreme=total.extreme and drawn[total.extreme],
    )
