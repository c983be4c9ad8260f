"""Sets a model's thresholds on people that it has not learnt from."""

from bisect import bisect_left
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from heartlock.evaluation.verification import Trials
from heartlock.link.messages import COSINE_ONE, Outcome
from heartlock.model import blob
from heartlock.model.auth_recipes import Decision
from heartlock.native.core_binding import CoreModel

_CANDIDATES = range(-COSINE_ONE, COSINE_ONE + 2 * COSINE_ONE // 1000)  # cosines err by up to 0.1 %


def _false_accept_rate(core_model: CoreModel, trials: Trials) -> float:
    """The rate over whole decisions. Undecided ones are left out, as they would lower it."""
    outcomes = np.concatenate(
        [
            core_model.decide(probe.step_beats, probe.steps.T[trials.strangers(probe)], 1)[:, 0]
            for probe in trials.probes
        ]
    )
    return float(np.mean(outcomes[outcomes != Outcome.UNDECIDED] == Outcome.ACCEPTED))


def _watch_threshold(trials: Trials, rate: float) -> int:
    scores = [probe.groups[:, trials.strangers(probe)].ravel() for probe in trials.probes]
    return int(np.quantile(np.concatenate(scores), 1 - rate, method="higher")) + 1


def calibrated(model: blob.Model, groups: Collection[Trials], decision: Decision) -> blob.Model:
    """Returns the model with thresholds that meet the decision's false-accept rates.

    People look more alike through some sensors, so the group that needs the highest threshold sets
    it.

    With several users enrolled, each gets an equal part of the allowed false accepts. Such small
    rates need many pairs: in a small group, one mislabelled record would decide them. The biggest
    group therefore sets the factor by which the threshold's distance from 1 shrinks.
    """

    def lowest_for(trials: Trials, rate: float) -> int:
        def is_enough(threshold: int) -> bool:
            judge = replace(model, layers=(), threshold=threshold)
            return _false_accept_rate(CoreModel(blob.pack(judge)), trials) <= rate

        return _CANDIDATES.start + bisect_left(_CANDIDATES, True, key=is_enough)

    threshold = max(lowest_for(trials, decision.false_accept_rate) for trials in groups)
    biggest = max(groups, key=lambda trials: int(trials.is_enrolled.sum()))
    rates = decision.false_accept_rate / np.arange(1, blob.USERS_MAX + 1)
    distances = np.array([_CANDIDATES.stop + 1 - lowest_for(biggest, rate) for rate in rates])
    tightening = np.ceil((_CANDIDATES.stop + 1 - threshold) * (1 - distances / distances[0]))
    rule = replace(
        model.decision,
        tightening=tuple(map(int, tightening)),
        watch_threshold=max(
            _watch_threshold(trials, decision.watch_false_accept_rate) for trials in groups
        ),
    )
    return replace(model, threshold=threshold, decision=rule)
