"""Sets an authentication model's thresholds on people held aside, and measures what it costs."""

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
    """How one database's people fare."""

    trials: Trials
    equal_error_float: float | None
    equal_error_integer: float  # on the same beats as that


class CalibrationSet:
    """The people held aside, by database, with the inputs that a model would take from them."""

    def __init__(self, people: list[Person], cutter: blob.Model) -> None:
        self.groups: dict[str, list[Subject]] = defaultdict(list)
        held_aside = [person for person in people if person.is_held_aside]
        for person in tracked(held_aside, "Reading people held aside"):
            self.groups[person.database].append(subjects.any_way(person))
        self._cutter = CoreModel(blob.pack(cutter))

    def calibration(self) -> Rows:
        everyone = [subject for group in self.groups.values() for subject in group]
        rows = [self._cutter.inputs(subject.enrolment).rows for subject in everyone]
        if not any(map(len, rows)):
            raise _too_few()
        joined = np.concatenate(rows)
        return joined[:: len(joined) // _CALIBRATION_ROWS + 1]

    def equal_error_rate(self, database: str, network: Network) -> float:
        """With plain means of any network's outputs, so that two networks can be compared."""
        model = self._cutter.model
        runs_a_probe = max(model.verify_beats // model.decision.group, 1)
        templates: list[Floats] = []
        probes, owners = [], []
        for subject in self.groups[database]:
            rows = self._cutter.inputs(subject.enrolment).rows[
                : ENROL_BEATS // model.decision.group
            ]
            if len(rows) == 0:
                continue
            templates.append(network(rows).mean(axis=0))
            for samples in subject.probes.values():
                rows = self._cutter.inputs(samples).rows[: PROBES_PER_RECORD * runs_a_probe]
                for start in range(0, len(rows) - runs_a_probe + 1, runs_a_probe):
                    probes.append(network(rows[start : start + runs_a_probe]).mean(axis=0))
                    owners.append(len(templates) - 1)
        scores = Scores(np.array(owners), _directions(probes) @ _directions(templates).T)
        return scores.curve().equal_error_rate

    def instructions(self, data: bytes) -> int | None:
        """Of a decision that is made at its first step, counted on the emulator."""
        for subject in next(iter(self.groups.values()))[:_COSTING_TRIES]:
            samples = subject.enrolment[: _COSTING_SECONDS * RATE]
            cost = firmware_costs.measure(builds.image(), [data], samples).total(
                firmware_costs.VERIFY
            )
            if cost.instructions:
                return cost.instructions
        return None


def _directions(rows: list[Floats]) -> Floats:
    norms = np.linalg.norm(rows, axis=1, keepdims=True)
    return np.asarray(np.array(rows) / np.where(norms > 0, norms, 1))


def _too_few() -> InputError:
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
        raise _too_few()
    groups = [result.trials for result in results.values()]
    return blob.pack(thresholds.calibrated(model, groups, decision)), results
