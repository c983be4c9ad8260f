"""Error rates of a table of scores."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_BOOTSTRAP_DRAWS = 300
_INTERVAL_PERCENTILES = (2.5, 97.5)


@dataclass(frozen=True)
class Curve:
    """Error rates, from 0 to 1, when scores at or above each threshold are accepted."""

    thresholds: Floats  # falling, from infinity
    false_accepts: Floats
    false_rejects: Floats

    @property
    def equal_error_rate(self) -> float:
        """The lowest value, over all thresholds, of the larger of the two rates."""
        return float(np.maximum(self.false_accepts, self.false_rejects).min())

    @property
    def area(self) -> float:
        """The area under the ROC curve."""
        return float(np.trapezoid(1 - self.false_rejects, self.false_accepts))

    def false_rejects_at(self, false_accept_rate: float) -> float:
        """Returns the lowest false-reject rate with at most this false-accept rate."""
        return float(self.false_rejects[self.false_accepts <= false_accept_rate][-1])


@dataclass(frozen=True)
class Scores:
    """A row for each probe and a column for each person. NaN is no verdict, and so a reject."""

    owners: NDArray[np.int64]  # for each probe, the column of the person who gave it
    values: Floats

    @cached_property
    def is_genuine(self) -> NDArray[np.bool_]:
        """For each score, whether the probe and the template are from the same person."""
        return np.asarray(self.owners[:, None] == np.arange(self.values.shape[1]))

    @property
    def genuine(self) -> Floats:
        """The scores of probes against their own person."""
        return self.values[self.is_genuine]

    @property
    def impostor(self) -> Floats:
        """The scores of probes against other people."""
        return self.values[~self.is_genuine]

    @cached_property
    def _falling_order(self) -> NDArray[np.int64]:
        scored = np.flatnonzero(~np.isnan(self.values))
        return scored[np.argsort(-self.values.flat[scored], kind="stable")]

    def curve(self, copies: Floats | None = None) -> Curve:
        """Returns the DET curve. `copies` is how often each person counts, for the bootstrap."""
        copies = np.ones(self.values.shape[1]) if copies is None else copies
        genuine = copies[self.owners, None] * self.is_genuine
        impostor = np.outer(copies[self.owners], copies) * ~self.is_genuine
        order = self._falling_order
        scores = self.values.flat[order]
        is_last_of_tie = np.diff(scores, append=-np.inf) < 0

        def accepted(weights: Floats) -> Floats:
            shares = np.cumsum(weights.flat[order])[is_last_of_tie] / max(weights.sum(), 1)
            return np.insert(shares, 0, 0)

        thresholds = np.insert(scores[is_last_of_tie], 0, np.inf)
        return Curve(thresholds, accepted(impostor), 1 - accepted(genuine))

    def equal_error_interval(self) -> tuple[float, float]:
        """Returns the equal error rate's 95 % interval, by a bootstrap over people."""
        people = self.values.shape[1]
        draws = np.random.default_rng(0).multinomial(
            people, np.full(people, 1 / people), _BOOTSTRAP_DRAWS
        )
        rates = [self.curve(copies.astype(float)).equal_error_rate for copies in draws]
        low, high = np.percentile(rates, _INTERVAL_PERCENTILES)
        return float(low), float(high)
