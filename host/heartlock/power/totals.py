"""What a log comes to: means, peaks, and the charge of each of the firmware's phases."""

from dataclasses import dataclass

import numpy as np

from heartlock.power import trace
from heartlock.power.trace import Block, Origin, Phase

_STATES = (trace.PHASE_MARKS | trace.LINK_MARK) + 1


@dataclass(frozen=True)
class PhaseTotal:
    seconds: float
    microcoulombs: float
    microamps: float  # its part of the whole log's mean


class Totals:
    """A sample that was lost counts for nothing, in time or in charge."""

    def __init__(self, origin: Origin) -> None:
        self.origin = origin
        self.lost = 0
        self.peak = -np.inf
        self.changes = {trace.BEAT_MARK: 0, trace.DECISION_MARK: 0}
        # By the phase and the link's mark.
        self._samples = np.zeros(_STATES, np.int64)
        self._sums = np.zeros(_STATES)
        self._last_logic: np.uint8 | None = None

    def add(self, block: Block) -> None:
        is_there = ~np.isnan(block.microamps)
        values, logic = block.microamps[is_there], block.logic[is_there]
        self.lost += len(block) - len(values)
        if len(values) == 0:
            return
        self.peak = max(self.peak, float(values.max()))
        self._samples += np.bincount(logic % _STATES, minlength=_STATES)
        self._sums += np.bincount(logic % _STATES, values, _STATES)
        before = np.append(logic[0] if self._last_logic is None else self._last_logic, logic[:-1])
        for mark in self.changes:
            self.changes[mark] += int(np.count_nonzero((logic ^ before) & mark))
        self._last_logic = logic[-1]

    @property
    def samples(self) -> int:
        return int(self._samples.sum())

    @property
    def seconds(self) -> float:
        """Of the whole log, what was lost included."""
        return (self.samples + self.lost) / self.origin.rate

    @property
    def mean(self) -> float:
        return float(self._sums.sum()) / self.samples

    @property
    def has_marks(self) -> bool:
        """Pins that are not wired never change."""
        return int(np.count_nonzero(self._samples)) > 1

    def phase(self, phase: Phase) -> PhaseTotal:
        states = [phase, phase | trace.LINK_MARK]
        total, rate = float(self._sums[states].sum()), self.origin.rate
        return PhaseTotal(
            int(self._samples[states].sum()) / rate, total / rate, total / self.samples
        )

    def microjoules_each(self, phase: Phase, mark: int) -> float | None:
        """The phase's energy, shared among the beats or the decisions."""
        count, volts = self.changes[mark], self.origin.volts
        return self.phase(phase).microcoulombs * volts / count if count and volts else None

    @property
    def uart_microamps(self) -> float:
        """Its part of the mean: what sleep costs more while the link is on, for that long."""
        on, off = Phase.ASLEEP | trace.LINK_MARK, Phase.ASLEEP
        floor_on, floor_off = self._sums[[on, off]] / np.maximum(self._samples[[on, off]], 1)
        share = self._samples[trace.LINK_MARK :].sum() / self.samples
        return float(max(floor_on - floor_off, 0) * share)
