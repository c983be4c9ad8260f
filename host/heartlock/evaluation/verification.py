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
from heartlock.samples import Samples

_USER_SETS_PER_PROBE = 25


@dataclass(frozen=True)
class Probe:
    """One record's integer scores, with a column for each person: zeros if they did not enrol."""

    owner: int  # the column of the person who gave the record
    record: str
    groups: Rows  # a row for each group of valid beats
    step_beats: NDArray[np.uint8]  # the beats used by each step of a decision on the whole record
    steps: Rows  # a row for each of those steps
    samples: Samples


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
    templates: Rows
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

    def _decide(
        self, core_model: CoreModel, probe: Probe, sets: NDArray[np.int64], *, is_quick: bool
    ) -> NDArray[np.uint8]:
        """The Outcome and the beats that it took, with each row of `sets` as the users."""
        if is_quick:
            best = probe.steps.T[sets].max(axis=1)
            return core_model.decide(probe.step_beats, best, sets.shape[1])
        return core_model.verify(probe.samples, self.templates[sets])

    def alone(self, core_model: CoreModel, *, is_quick: bool = False) -> NDArray[np.uint8]:
        """Returns [probe, person] for whole records, with each person in turn as the only user.

        Each entry is the Outcome and the beats that it took. `is_quick` is as `CoreModel.decide`.
        """
        everyone = np.arange(len(self.names))[:, None]
        results = np.array(
            [self._decide(core_model, each, everyone, is_quick=is_quick) for each in self.probes]
        )
        results[:, ~self.is_enrolled] = Outcome.UNDECIDED, 0
        return results

    def verdicts(self, results: NDArray[np.uint8]) -> Verdicts:
        """Returns the error rates of what `alone` has returned."""
        is_own = np.array([[probe.owner] for probe in self.probes]) == np.arange(len(self.names))
        outcomes, beats = results[..., 0], results[..., 1]
        is_accepted = outcomes == Outcome.ACCEPTED
        decided = beats[is_own & (outcomes != Outcome.UNDECIDED)]
        return Verdicts(
            float(is_accepted[~is_own & self.is_enrolled].mean()),
            1 - float(is_accepted[is_own].mean()),
            float(decided.mean()) if len(decided) else None,
        )

    def full_device(self, core_model: CoreModel) -> Verdicts | None:
        """Returns the error rates with every user slot filled, or None with too few people.

        An impostor is tried against random sets of users. A genuine probe must match its own
        template.
        """
        if self.is_enrolled.sum() <= USERS_MAX:
            return None
        random = np.random.default_rng(0)
        wearers, strangers = [], []
        for probe in self.probes:
            others = np.tile(self.strangers(probe), (_USER_SETS_PER_PROBE, 1))
            sets = [[probe.owner] * USERS_MAX, *random.permuted(others, axis=1)[:, :USERS_MAX]]
            outcomes = self._decide(core_model, probe, np.array(sets), is_quick=False)[:, 0]
            wearers.append(self.is_enrolled[probe.owner] and outcomes[0] == Outcome.ACCEPTED)
            strangers += list(outcomes[1:] == Outcome.ACCEPTED)
        return Verdicts(float(np.mean(strangers)), 1 - float(np.mean(wearers)), None)


def _template(core_model: CoreModel, subject: Subject) -> Rows:
    """Visits that are each too short to enrol are taken as one."""
    of_visits = core_model.template_of_visits(subject.visits)
    return of_visits if len(of_visits) else core_model.template(subject.enrolment)


def run_trials(
    core_model: CoreModel, subjects: Iterable[Subject], beats: int | None = None
) -> Trials:
    """Enrols and probes the subjects. `beats` overrides the model's beats in a probe."""
    names, templates, records = [], [], []
    for owner, subject in enumerate(subjects):
        names.append(subject.name)
        templates.append(_template(core_model, subject))
        records += [(owner, record, samples) for record, samples in subject.probes.items()]
    is_enrolled = np.array([len(template) > 0 for template in templates])
    gallery = np.zeros((len(names), len(core_model.model.output)), np.int16)
    gallery[is_enrolled] = np.concatenate(templates)

    def probe(owner: int, record: str, samples: Samples) -> Probe:
        groups = core_model.scores(core_model.probes(samples, PROBES_PER_RECORD, beats), gallery)
        steps = core_model.steps(samples)
        step_scores = core_model.scores(steps.rows, gallery)
        return Probe(owner, record, groups, steps.beats, step_scores, samples)

    return Trials(names, is_enrolled, gallery, [probe(*each) for each in records])
