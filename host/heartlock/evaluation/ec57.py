"""Beat-by-beat comparison to ANSI/AAMI EC57, as WFDB's `bxb` does it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from heartlock.datasets.aami import CLASSES, WINDOW_SECONDS, Beats, Span

LEARNING_SECONDS = 300.0

MISSING = "-"  # the class given to the absent partner of a missed or false beat

# Calling a beat of these reference classes V, or S, is not a false positive.
_NOT_FALSE_POSITIVE = {"V": "FQ", "S": "Q"}

Pair = tuple[int | None, int | None]  # indices of a reference beat and of a detection


@dataclass(frozen=True)
class Score:
    """Counts of true positives, false negatives and false positives."""

    true: int
    missed: int
    false: int

    @property
    def reference(self) -> int:
        """The number of reference beats."""
        return self.true + self.missed

    @property
    def sensitivity(self) -> float | None:
        """Se, from 0 to 1, or None without reference beats."""
        return self.true / self.reference if self.reference else None

    @property
    def predictivity(self) -> float | None:
        """Positive predictivity (+P), from 0 to 1, or None without detections."""
        return self.true / (self.true + self.false) if self.true + self.false else None


@dataclass(frozen=True)
class Confusion:
    """Counts by reference class and by reported class."""

    counts: Counter[tuple[str, str]] = field(default_factory=Counter)

    def __add__(self, other: "Confusion") -> "Confusion":
        return Confusion(self.counts + other.counts)

    def detection(self) -> Score:
        """Scores QRS detection, ignoring the classes."""
        return Score(
            self._sum(CLASSES, CLASSES), self._sum(CLASSES, MISSING), self._sum(MISSING, CLASSES)
        )

    def of_class(self, name: str) -> Score:
        """Scores one class, without the false positives that EC57 excludes."""
        others = (CLASSES + MISSING).replace(name, "")
        counted = "".join(
            other for other in others if other not in _NOT_FALSE_POSITIVE.get(name, "")
        )
        return Score(self._sum(name, name), self._sum(name, others), self._sum(counted, name))

    def specificity(self, name: str) -> float | None:
        """Of the detected beats of other classes, the share not reported as class `name`."""
        others = CLASSES.replace(name, "")
        total = self._sum(others, CLASSES)
        return self._sum(others, others) / total if total else None

    def accuracy(self) -> float | None:
        """The share of reference beats that were detected and given the right class."""
        total = self._sum(CLASSES, CLASSES + MISSING)
        return sum(self.counts[name, name] for name in CLASSES) / total if total else None

    def _sum(self, references: str, reported: str) -> int:
        return sum(self.counts[truth, label] for truth in references for label in reported)


def _at(ticks: Sequence[int], index: int) -> float:
    return ticks[index] if index < len(ticks) else math.inf


def _gap(first: float, second: float) -> float:
    return math.inf if math.inf in (first, second) else abs(first - second)


def _matches(early: Sequence[int], i: int, late: Sequence[int], j: int, window: int) -> bool:
    """Whether `early[i]` pairs with `late[j]`, which may instead fit `early[i + 1]` better."""
    gap, next_gap = _gap(early[i], _at(late, j)), _gap(_at(early, i + 1), _at(late, j))
    return gap <= window and (
        gap < next_gap or _gap(_at(early, i + 1), _at(late, j + 1)) < next_gap
    )


def _first_detection(truth: float, found: Sequence[int], start: int, window: int) -> int:
    """Where scoring begins among the detections, given the first scored reference beat."""
    j = int(np.searchsorted(found, start))
    before = _gap(found[j - 1], truth) if j else math.inf
    if before <= window and before < _gap(_at(found, j), truth):
        return j - 1
    is_near_start = _at(found, j) - start <= window
    return j + 1 if is_near_start and _gap(_at(found, j + 1), truth) < _gap(found[j], truth) else j


def pair_up(
    reference: Sequence[float], detected: Sequence[float], rate: float, start: float
) -> Iterator[Pair]:
    """Pairs reference beats with detections, one to one, from `start` on.

    Times are in seconds, and are rounded to whole samples at `rate` Hz before they are compared.
    """
    truth = [round(time * rate) for time in reference]
    found = [round(time * rate) for time in detected]
    window, first_tick = round(WINDOW_SECONDS * rate), round(start * rate)
    i = int(np.searchsorted(truth, first_tick))
    j = _first_detection(_at(truth, i), found, first_tick, window) if start else 0
    while i < len(truth) or j < len(found):
        detection_first = _at(found, j) < _at(truth, i)
        order = (found, j, truth, i) if detection_first else (truth, i, found, j)
        if _matches(*order, window):
            yield i, j
            i, j = i + 1, j + 1
        elif detection_first:
            yield None, j
            j += 1
        else:
            yield i, None
            i += 1


def within(time: float, spans: Sequence[Span]) -> bool:
    """Whether `time` is in any of the spans, ends included."""
    return any(start <= time <= end for start, end in spans)


def compare(
    reference: Beats,
    detected: Beats,
    rate: float,
    flutter: Sequence[Span] = (),
    start: float = LEARNING_SECONDS,
) -> Confusion:
    """Scores one record from `start` seconds on, except in ventricular flutter and fibrillation."""
    kept = [i for i, time in enumerate(reference.times) if not within(time, flutter)]
    counts: Counter[tuple[str, str]] = Counter()
    for i, j in pair_up([reference.times[i] for i in kept], detected.times, rate, start):
        if i is None and j is not None and within(detected.times[j], flutter):
            continue
        truth = MISSING if i is None else reference.classes[kept[i]]
        counts[truth, MISSING if j is None else detected.classes[j]] += 1
    return Confusion(counts)
