"""Plots a log: an overview, its busiest moment by phase, and each phase's share of the mean."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from heartlock.power import trace
from heartlock.power.overview import Overview
from heartlock.power.totals import Totals
from heartlock.power.trace import Block, Phase
from heartlock.util import output_files

_COLOURS = dict(zip(Phase, ("#bbbbbb", "#e69f00", "#0072b2", "#cc79a7", "#009e73"), strict=True))
_DETAIL_SAMPLES = 2000
_DETAIL_LEAD = 100  # samples shown before the burst
_FLOOR_MICROAMPS = 0.2  # the PPK2's resolution, used as the bottom of the logarithmic axes


class Picture:
    """Collects what the plot needs from a log, in bounded memory."""

    def __init__(self) -> None:
        self._overview = Overview()
        self._detail: Block | None = None
        self._detail_at = 0
        self._detail_charge = -np.inf

    def add(self, block: Block) -> None:
        """Adds the log's next block, and keeps the window with the most charge so far."""
        if len(block):
            charge = np.append(0, np.cumsum(np.nan_to_num(block.microamps), dtype=np.float64))
            width = min(_DETAIL_SAMPLES // 2, len(block))
            within = charge[width:] - charge[:-width]
            if within.max() > self._detail_charge:
                self._keep_detail(block, int(within.argmax()), width)
                self._detail_charge = within.max()
        self._overview.add(block)

    def save(self, path: Path, totals: Totals) -> None:
        """Draws the plot, in the format that the suffix of `path` names."""
        figure = Figure(figsize=(11, 7), layout="constrained")
        figure.suptitle(f"Current, {totals.origin.source}: a mean of {totals.mean:.1f} µA")
        axes = figure.subplot_mosaic([["all", "all"], ["detail", "shares"]], width_ratios=[2, 1])
        self._draw_all(axes["all"], totals)
        self._draw_detail(axes["detail"], totals)
        _draw_shares(axes["shares"], totals)
        with output_files.draft_of(path) as draft:
            figure.savefig(draft, dpi=110)

    def _keep_detail(self, block: Block, at: int, width: int) -> None:
        window = np.nan_to_num(block.microamps[at : at + width])
        start = max(at + int(np.argmax(window > window.max() / 2)) - _DETAIL_LEAD, 0)
        moment = slice(start, start + _DETAIL_SAMPLES)
        self._detail = Block(block.microamps[moment].copy(), block.logic[moment].copy())
        self._detail_at = self._overview.samples + start

    def _draw_all(self, axes: Axes, totals: Totals) -> None:
        middles, *currents = self._overview.bins()
        seconds = middles / totals.origin.rate
        lowest, mean, highest = np.maximum(currents, _FLOOR_MICROAMPS)
        axes.fill_between(seconds, lowest, highest, color="#c6dbef", lw=0.3, label="range")
        axes.plot(seconds, mean, color="#08519c", lw=0.5, label="mean of each bin")
        axes.axhline(max(totals.mean, _FLOOR_MICROAMPS), color="#d55e00", label="mean")
        axes.set(yscale="log", xlabel="s", ylabel="µA", xlim=(0, totals.seconds))
        lost = f"{totals.lost:,} samples were lost" if totals.lost else ""
        axes.set_title(lost, loc="left", color="#d55e00")
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False)

    def _draw_detail(self, axes: Axes, totals: Totals) -> None:
        if self._detail is None:
            return
        rate = totals.origin.rate
        times = 1000 * np.arange(len(self._detail)) / rate
        currents = np.maximum(self._detail.microamps, _FLOOR_MICROAMPS)
        for phase, colour in _COLOURS.items() if totals.has_phases else ():
            is_in = self._detail.logic & trace.PHASE_PINS == phase
            heights = np.where(is_in, currents, _FLOOR_MICROAMPS)
            axes.fill_between(times, _FLOOR_MICROAMPS, heights, step="post", color=colour, lw=0)
        axes.step(times, currents, where="post", color="black", lw=0.6)
        axes.set(yscale="log", xlabel=f"ms after {self._detail_at / rate:.3f} s", ylabel="µA")
        axes.set(title="The busiest moment", ylim=(_FLOOR_MICROAMPS, None))


def _draw_shares(axes: Axes, totals: Totals) -> None:
    if not totals.has_phases:
        axes.set_axis_off()
        axes.text(0.5, 0.5, "No phases: the logic inputs\nnever changed", ha="center")
        return
    shares = [totals.phase(phase).microamps for phase in Phase]
    bars = axes.barh([phase.name.lower() for phase in Phase], shares, color=list(_COLOURS.values()))
    axes.bar_label(bars, fmt=" %.1f")
    axes.invert_yaxis()
    axes.margins(x=0.2)
    axes.set(title="Each phase's part of the mean", xlabel="µA")
