"""Scores the rhythm alarm as Yin et al. do: once a beat, on the last four beats."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from heartlock.evaluation import ec57
from heartlock.evaluation.runs import Run

THRESHOLDS = range(1, 16)  # bpm

_WINDOW_BEATS = 4
_PREMATURE = ("A", "a", "V")  # atrial and ventricular premature contractions


@dataclass(frozen=True)
class Point:
    """The alarm's sensitivity and specificity, from 0 to 1, at one threshold in bpm."""

    threshold: float
    sensitivity: float | None
    specificity: float | None


def _windows(run: Run) -> list[tuple[bool, float]]:
    """For each reference beat: whether its window has a premature beat, and the spread reported."""
    truth, observed = run.truth, run.observed
    windows = []
    for i, j in ec57.pair_up(truth.beats.times, observed.beats.times, truth.rate, start=0):
        if i is not None and i >= _WINDOW_BEATS - 1:
            symbols = truth.symbols[i + 1 - _WINDOW_BEATS : i + 1]
            premature = any(symbol in _PREMATURE for symbol in symbols)
            windows.append((premature, 0 if j is None else observed.spreads[j]))
    return windows


def _share(hits: np.ndarray) -> float | None:
    return float(hits.mean()) if len(hits) else None


def sweep(runs: Sequence[Run]) -> list[Point]:
    """Scores all the runs together at each of THRESHOLDS."""
    windows = np.array([window for run in runs for window in _windows(run)]).reshape(-1, 2)
    premature, spreads = windows[:, 0] > 0, windows[:, 1]
    return [
        Point(limit, _share(spreads[premature] > limit), _share(spreads[~premature] <= limit))
        for limit in THRESHOLDS
    ]
