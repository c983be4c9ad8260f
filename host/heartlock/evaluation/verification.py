"""Enrols people and probes them against each other, in the firmware's integers."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from heartlock.datasets.subjects import PROBES_PER_RECORD, Subject
from heartlock.evaluation.error_rates import Scores
from heartlock.link.messages import COSINE_ONE, Outcome
from heartlock.model.blob import USERS_MAX
from heartlock.native.core_binding import CoreModel, Rows

_USER_SETS_PER_PROBE = 25


@dataclass(frozen=True)
class Probe:
    """One record's integer scores, with a column for each person: zeros if they did not enrol."""

    owner: int  # the column of the person who gave the record
    record: str
    groups: Rows  # a row for each group of valid beats
    step_beats: NDArray[np.uint8]  # the beats used by each step of a decision on the whole record
    steps: Rows  # a row for each of those steps


@dataclass(frozen=True)
class Verdicts:
    """The error rates, from 0 to 1, of decisions on whole records at the model's threshold."""

    false_accepts: float
    false_rejects: float
    mean_beats: float | None  # beats to a verdict, for genuine probes


@dataclass(frozen=True)
class Trials:
    """Every probe scored against every person."""

    names: list[str]
    is_enrolled: NDArray[np.bool_]
    probes: list[Probe]

    @property
    def has_strangers(self) -> bool:
        """Whether any probe was scored against someone else's template."""
        return any(len(probe.groups) and len(self.strangers(probe)) for probe in self.probes)

    def strangers(self, probe: Probe) -> NDArray[np.int64]:
        """Returns the columns of the enrolled people other than the probe's owner."""
        return np.setdiff1d(np.flatnonzero(self.is_enrolled), probe.owner)

    def rows_of(self, probe: Probe) -> NDArray[np.float64]:
        """Returns the probe's scores as cosines. A probe with no verdict has one row of NaN."""
        scores = probe.groups / COSINE_ONE if len(probe.groups) else np.full((1, 1), np.nan)
        return np.where(self.is_enrolled, scores, np.nan)

    def scores(self) -> Scores:
        """Returns the cosines of all the probes as one table."""
        rows = [self.rows_of(probe) for probe in self.probes]
        owners = np.repeat([probe.owner for probe in self.probes], [len(each) for each in rows])
        return Scores(owners, np.concatenate(rows))

    def accepted(self, core_model: CoreModel, probe: Probe) -> NDArray[np.bool_]:
        """The verdict on the whole record, with each person in turn as the only user."""
        outcomes = core_model.decide(probe.step_beats, probe.steps.T, 1)[:, 0]
        return np.asarray(self.is_enrolled & (outcomes == Outcome.ACCEPTED))

    def verdicts(self, core_model: CoreModel, users: int = 1) -> Verdicts:
        """Returns the error rates with `users` people enrolled.

        An impostor is tried against random sets of that size. A genuine probe must match its own
        template.
        """
        random = np.random.default_rng(0)
        wearers, strangers, beats = [], [], []
        for probe in self.probes:
            ((outcome, taken),) = core_model.decide(
                probe.step_beats, probe.steps.T[[probe.owner]], users
            )
            is_enrolled = self.is_enrolled[probe.owner]
            wearers.append(is_enrolled and outcome == Outcome.ACCEPTED)
            beats += [taken] if is_enrolled and outcome != Outcome.UNDECIDED else []

            user_sets = self.strangers(probe)[:, None]
            if users > 1:
                shuffled = random.permuted(np.tile(user_sets.T, (_USER_SETS_PER_PROBE, 1)), axis=1)
                user_sets = shuffled[:, :users]
            if user_sets.size:
                best = probe.steps.T[user_sets].max(axis=1)
                strangers += list(
                    core_model.decide(probe.step_beats, best, users)[:, 0] == Outcome.ACCEPTED
                )
        mean_beats = float(np.mean(beats)) if beats else None
        return Verdicts(float(np.mean(strangers)), 1 - float(np.mean(wearers)), mean_beats)

    def full_device(self, core_model: CoreModel) -> Verdicts | None:
        """Returns the error rates with every user slot filled, or None with too few people."""
        return self.verdicts(core_model, USERS_MAX) if self.is_enrolled.sum() > USERS_MAX else None


def run_trials(
    core_model: CoreModel, subjects: Iterable[Subject], beats: int | None = None
) -> Trials:
    """Enrols and probes the subjects. `beats` overrides the model's beats in a probe."""
    names, templates, features = [], [], []
    for owner, subject in enumerate(subjects):
        names.append(subject.name)
        templates.append(core_model.template(subject.enrolment))
        features += [
            (
                owner,
                record,
                core_model.probes(samples, PROBES_PER_RECORD, beats),
                core_model.steps(samples),
            )
            for record, samples in subject.probes.items()
        ]
    is_enrolled = np.array([len(template) > 0 for template in templates])
    gallery = np.zeros((len(names), len(core_model.model.output)), np.int16)
    gallery[is_enrolled] = np.concatenate(templates)
    probes = [
        Probe(
            owner,
            record,
            core_model.scores(groups, gallery),
            steps.beats,
            core_model.scores(steps.rows, gallery),
        )
        for owner, record, groups, steps in features
    ]
    return Trials(names, is_enrolled, probes)
