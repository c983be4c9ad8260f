"""The DET curve and the two distributions of scores, in one picture."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtri

from heartlock.evaluation.auth_result import TrialTable
from heartlock.evaluation.error_rates import Floats
from heartlock.util import output_files

_TICKS_PERCENT = np.array([0.1, 0.5, 1, 2, 5, 10, 20, 40, 60])
_LIMITS_PERCENT = np.array([0.05, 70])
_BINS = 60
_SIZE_INCHES = (11, 4.8)
_DOTS_PER_INCH = 110


def _probit(rates: Floats | float) -> Floats:
    """On this scale two normal distributions give a straight line."""
    return np.asarray(ndtri(np.clip(rates, 1e-6, 1 - 1e-6)))


def _draw_det(axes: Axes, table: TrialTable) -> None:
    curve = table.scores.curve()
    limits = tuple(_probit(_LIMITS_PERCENT / 100))
    axes.plot(limits, limits, color="0.8", linewidth=1)
    axes.plot(_probit(curve.false_accepts), _probit(curve.false_rejects))
    equal = np.clip(_probit(curve.equal_error_rate), *limits)
    axes.plot(equal, equal, "o", label=f"Equal error: {100 * curve.equal_error_rate:.2f} %")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_ticks(_probit(_TICKS_PERCENT / 100), [f"{tick:g}" for tick in _TICKS_PERCENT])
    axes.set(xlim=limits, ylim=limits, xlabel="False accepts, %", ylabel="False rejects, %")
    axes.grid(color="0.92")
    axes.legend()


def _draw_scores(axes: Axes, table: TrialTable) -> None:
    scores = table.scores
    edges = np.histogram_bin_edges(scores.values[~np.isnan(scores.values)], _BINS).tolist()
    for name, values in (("Strangers", scores.impostor), ("The enrolled person", scores.genuine)):
        scored = values[~np.isnan(values)]
        shares = np.full(len(scored), 100 / len(values))
        axes.hist(scored, edges, weights=shares, alpha=0.6, label=f"{name}, {len(scored):,} trials")
    axes.axvline(table.threshold, color="black", linestyle="--", linewidth=1, label="Threshold")
    axes.set(xlabel="Score", ylabel="Trials, %")
    axes.legend(loc="upper left")


def draw(table: TrialTable, title: str, path: Path) -> None:
    """Saves the picture at `path`, in the format that its suffix names."""
    figure = Figure(_SIZE_INCHES, _DOTS_PER_INCH, layout="constrained")
    det, histograms = figure.subplots(1, 2, width_ratios=(1, 1.3))
    _draw_det(det, table)
    _draw_scores(histograms, table)
    figure.suptitle(title, parse_math=False)
    with output_files.draft_of(path) as draft:
        figure.savefig(draft)
