"""Sets an authentication model's thresholds on people held aside, and counts its instructions."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from heartlock.benchmark import firmware_costs
from heartlock.datasets import subjects
from heartlock.datasets.people import Person
from heartlock.datasets.subjects import PROBES_PER_RECORD, Subject
from heartlock.errors import InputError
from heartlock.evaluation.error_rates import Scores
from heartlock.evaluation.verification import Trials, run_trials
from heartlock.model import blob
from heartlock.model.auth_recipes import Decision
from heartlock.model.network import Floats
from heartlock.native import builds
from heartlock.native.core_binding import ENROL_BEATS, CoreModel, Rows
from heartlock.quantization import thresholds
from heartlock.samples import RATE
from heartlock.util.progress import tracked

_CALIBRATION_ROWS = 2000
_COSTING_SECONDS = 45
_COSTING_TRIES = 5

Network = Callable[[Rows], Floats]


@dataclass(frozen=True)
class HeldAside:
    """The results of the people held aside from one database."""

    trials: Trials
    equal_error_float: float | None  # 0 to 1; None if there is no floating-point model
    equal_error_integer: float  # 0 to 1, on the same beats


class CalibrationSet:
    """The people held aside, by database, with the inputs that a model would take from them."""

    def __init__(self, people: list[Person], cutter: blob.Model) -> None:
        self.groups: dict[str, list[Subject]] = defaultdict(list)
        held_aside = [person for person in people if person.is_held_aside]
        for person in tracked(held_aside, "Reading people held aside"):
            self.groups[person.database].append(subjects.across_visits_or_halves(person))
        self._segmenter = CoreModel(blob.pack(cutter))

    def calibration(self) -> Rows:
        """Returns up to 2,000 network inputs, spread evenly over the enrolments."""
        everyone = [subject for group in self.groups.values() for subject in group]
        rows = [self._segmenter.inputs(subject.enrolment).rows for subject in everyone]
        if not any(map(len, rows)):
            raise _too_few_people()
        joined = np.concatenate(rows)
        return joined[:: len(joined) // _CALIBRATION_ROWS + 1]

    def equal_error_rate(self, database: str, network: Network) -> float:
        """Returns the rate, 0 to 1, with templates and probes as means of `network`'s outputs.

        The firmware's decision rule is left out, so that floating-point and integer networks
        compare.
        """
        model = self._segmenter.model
        runs_per_probe = max(model.verify_beats // model.decision.group, 1)
        templates: list[Floats] = []
        probes, owners = [], []
        for subject in self.groups[database]:
            rows = self._segmenter.inputs(subject.enrolment).rows[
                : ENROL_BEATS // model.decision.group
            ]
            if len(rows) == 0:
                continue
            templates.append(network(rows).mean(axis=0))
            for samples in subject.probes.values():
                rows = self._segmenter.inputs(samples).rows[: PROBES_PER_RECORD * runs_per_probe]
                for start in range(0, len(rows) - runs_per_probe + 1, runs_per_probe):
                    probes.append(network(rows[start : start + runs_per_probe]).mean(axis=0))
                    owners.append(len(templates) - 1)
        scores = Scores(np.array(owners), _unit_vectors(probes) @ _unit_vectors(templates).T)
        return scores.curve().equal_error_rate

    def instructions(self, data: bytes) -> int | None:
        """Counts on the emulator the instructions of a decision made at its first step.

        `data` is the model's blob. Returns None if none of the people tried gives a decision.
        """
        for subject in next(iter(self.groups.values()))[:_COSTING_TRIES]:
            samples = subject.enrolment[: _COSTING_SECONDS * RATE]
            cost = firmware_costs.measure(builds.image(), [data], samples).total(
                firmware_costs.VERIFY
            )
            if cost.instructions:
                return cost.instructions
        return None


def _unit_vectors(rows: list[Floats]) -> Floats:
    norms = np.linalg.norm(rows, axis=1, keepdims=True)
    return np.asarray(np.array(rows) / np.where(norms > 0, norms, 1))


def _too_few_people() -> InputError:
    return InputError(
        "Too few of the people held aside have a readable ECG to set a threshold. Give --data more "
        "people, or longer records: each needs about 20 s."
    )


def finish(
    model: blob.Model,
    decision: Decision,
    calibration_set: CalibrationSet,
    in_floats: Network | None,
) -> tuple[bytes, dict[str, HeldAside]]:
    """Sets the thresholds. Returns the model's blob, and the results by database.

    `in_floats` is the network before quantising, if there is one.
    """
    core_model = CoreModel(blob.pack(model))
    results = {}
    for database in tracked(list(calibration_set.groups), "Scoring people held aside"):
        trials = run_trials(core_model, calibration_set.groups[database])
        if trials.has_strangers:
            before = calibration_set.equal_error_rate(database, in_floats) if in_floats else None
            after = calibration_set.equal_error_rate(
                database, lambda rows: core_model.run(rows).astype(float)
            )
            results[database] = HeldAside(trials, before, after)
    if not results:
        raise _too_few_people()
    groups = [result.trials for result in results.values()]
    return blob.pack(thresholds.calibrated(model, groups, decision)), results
