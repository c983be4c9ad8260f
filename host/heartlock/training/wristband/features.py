"""The classifiers' inputs, from beats that the core has detected, filtered and delineated."""

from dataclasses import dataclass

import numpy as np
import pywt
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from heartlock.model import blob, inputs
from heartlock.model.blob import Anchor, Filter, Form, Segment
from heartlock.model.network import Floats
from heartlock.native.core_binding import WAVE_POINTS, CoreModel
from heartlock.samples import RATE, Samples

# Wide enough for any P or T peak that the core reports.
_SEGMENT = Segment(Filter.NOISE, Anchor.R, -100, 250, Form.MILLIVOLTS)

# The paper's beat: 100 samples before R and 200 after, at 512 Hz.
_PAPER_TIMES = np.arange(-100, 201) / 512 * RATE
BEAT_LENGTH = len(_PAPER_TIMES)

_INTERVALS = [
    *[("q", "qrs_peak"), ("qrs_peak", "s"), ("qrs_peak", "t_peak")],
    *[("p_peak", "qrs_peak"), ("p_onset", "qrs_peak"), ("p_end", "qrs_peak"), ("p_onset", "p_end")],
    *[("p_peak", "q"), ("p_onset", "q"), ("p_end", "q")],
    *[("q", "t_end"), ("s", "t_end"), ("s", "t_peak"), ("p_peak", "t_peak")],
]
_TRIMMED = 2  # values dropped at each end by a trimmed mean, if at least half remain
_HJORTH_ORDERS = 4
_EPSILON = 1e-9


@dataclass(frozen=True)
class Beats:
    """Segmented beats with their fiducial points."""

    signals: Floats  # a row for each beat, in mV
    waves: NDArray[np.int64]  # a column for each of WAVE_POINTS, in samples from R

    def __len__(self) -> int:
        return len(self.signals)

    def __getitem__(self, chosen: slice | NDArray[np.int64]) -> "Beats":
        return Beats(self.signals[chosen], self.waves[chosen])

    def time_of(self, point: str) -> NDArray[np.int64]:
        """Returns a fiducial point's time in each beat, in samples from R."""
        return self.waves[:, WAVE_POINTS.index(point)]

    def height_at(self, point: str) -> Floats:
        """Returns each beat's amplitude at a fiducial point, in mV."""
        return self.signals[np.arange(len(self)), self.time_of(point) - _SEGMENT.start]


class BeatSegmenter:
    """Cuts a signal into delineated beats with the core."""

    def __init__(self) -> None:
        self._core_model = CoreModel(
            blob.pack(inputs.cutter((_SEGMENT,), blob.Task.AUTHENTICATION))
        )

    def __call__(self, samples: Samples) -> Beats:
        """Returns every beat that the core detects in `samples`."""
        millivolts = self._core_model.inputs(samples).rows / blob.INPUT_ONE[_SEGMENT.form]
        return Beats(millivolts, self._core_model.waves(samples).rows.astype(np.int64))


def paper_beats(signals: Floats) -> Floats:
    """Resamples beats to the paper's 512 Hz window, and scales each to span 0 to 1."""
    times = _SEGMENT.start + np.arange(_SEGMENT.length)
    beats = CubicSpline(times, signals, axis=-1)(_PAPER_TIMES)
    beats -= beats.min(axis=-1, keepdims=True)
    return np.asarray(beats / (beats.max(axis=-1, keepdims=True) + _EPSILON))


def _trimmed_mean(values: Floats) -> float:
    ordered = np.sort(values)
    return float(np.mean(ordered[_TRIMMED:-_TRIMMED] if len(values) >= 4 * _TRIMMED else ordered))


def _hjorth(beat: Floats) -> list[float]:
    """Activity, mobility, and complexities of order 1 to 3."""
    deviations = np.array([np.diff(beat, order).std() for order in range(_HJORTH_ORDERS + 1)])
    mobilities = deviations[1:] / (deviations[:-1] + _EPSILON)
    return [deviations[0] ** 2, mobilities[0], *mobilities[1:] / (mobilities[:-1] + _EPSILON)]


def time_features(beats: Beats) -> Floats:
    """14 intervals, 2 amplitudes, 5 Hjorth descriptors and the variation of PR: 22 values."""
    intervals = [(beats.time_of(end) - beats.time_of(start)) / RATE for start, end in _INTERVALS]
    amplitudes = [
        beats.height_at("qrs_peak") - beats.height_at(each) for each in ("t_peak", "p_peak")
    ]
    pr = -beats.time_of("p_peak")
    means = [_trimmed_mean(values) for values in (*intervals, *amplitudes)]
    return np.array(
        [*means, *_hjorth(paper_beats(beats.signals.mean(axis=0))), pr.std() / pr.mean()]
    )


def wavelet_features(beats: Beats) -> Floats:
    """Four levels of db3 on the mean beat, from -1 to 1: 320 values."""
    beat = 2 * paper_beats(beats.signals.mean(axis=0)) - 1
    return np.concatenate(pywt.wavedec(beat, "db3", level=4))
