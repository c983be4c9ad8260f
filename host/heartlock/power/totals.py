"""A log's totals: the mean and peak current, and the charge in each phase of the firmware."""

from dataclasses import dataclass

import numpy as np

from heartlock.power import trace
from heartlock.power.trace import Block, Origin, Phase

_STATES = (trace.PHASE_PINS | trace.LINK_PIN) + 1


@dataclass(frozen=True)
class PhaseTotal:
    """The time and charge that a log spent in one phase."""

    seconds: float
    microcoulombs: float
    microamps: float  # the phase's contribution to the whole log's mean


class Totals:
    """Running totals of a log. Lost samples add to `lost` and `seconds` only.

    `peak` is in microamps. `changes` counts the toggles of the beat pin and of the decision pin.
    """

    def __init__(self, origin: Origin) -> None:
        self.origin = origin
        self.lost = 0
        self.peak = -np.inf
        self.changes = {trace.BEAT_PIN: 0, trace.DECISION_PIN: 0}
        # Indexed by the levels of the phase pins and the link pin.
        self._samples = np.zeros(_STATES, np.int64)
        self._sums = np.zeros(_STATES)
        self._last_logic: np.uint8 | None = None

    def add(self, block: Block) -> None:
        """Adds the log's next block."""
        is_present = ~np.isnan(block.microamps)
        values, logic = block.microamps[is_present], block.logic[is_present]
        self.lost += len(block) - len(values)
        if len(values) == 0:
            return
        self.peak = max(self.peak, float(values.max()))
        self._samples += np.bincount(logic % _STATES, minlength=_STATES)
        self._sums += np.bincount(logic % _STATES, values, _STATES)
        before = np.append(logic[0] if self._last_logic is None else self._last_logic, logic[:-1])
        for pin in self.changes:
            self.changes[pin] += int(np.count_nonzero((logic ^ before) & pin))
        self._last_logic = logic[-1]

    @property
    def samples(self) -> int:
        """The number of samples, not counting lost ones."""
        return int(self._samples.sum())

    @property
    def seconds(self) -> float:
        """The log's duration, including lost samples."""
        return (self.samples + self.lost) / self.origin.rate

    @property
    def mean(self) -> float:
        """The mean current, in microamps."""
        return float(self._sums.sum()) / self.samples

    @property
    def has_phases(self) -> bool:
        """Whether the phase or link pins ever changed, which shows that they are wired."""
        return int(np.count_nonzero(self._samples)) > 1

    def phase(self, phase: Phase) -> PhaseTotal:
        """Returns a phase's totals, with the link on or off."""
        states = [phase, phase | trace.LINK_PIN]
        total, rate = float(self._sums[states].sum()), self.origin.rate
        return PhaseTotal(
            int(self._samples[states].sum()) / rate, total / rate, total / self.samples
        )

    def microjoules_each(self, phase: Phase, pin: int) -> float | None:
        """Returns a phase's energy per toggle of `pin`, or None without toggles or a voltage."""
        count, volts = self.changes[pin], self.origin.volts
        return self.phase(phase).microcoulombs * volts / count if count and volts else None

    @property
    def uart_microamps(self) -> float:
        """The UART's part of the mean: the extra sleep current with the link on, times its duty."""
        on, off = Phase.ASLEEP | trace.LINK_PIN, Phase.ASLEEP
        floor_on, floor_off = self._sums[[on, off]] / np.maximum(self._samples[[on, off]], 1)
        share = self._samples[trace.LINK_PIN :].sum() / self.samples
        return float(max(floor_on - floor_off, 0) * share)
