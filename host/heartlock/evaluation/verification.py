"""Enrols people and probes them against each other, in the firmware's integers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from heartlock.devices.lab import Lab, Rows
from heartlock.errors import InputError
from heartlock.samples import Samples, ended

_PROBES_PER_RECORD = 3


@dataclass(frozen=True)
class Subject:
    enrolment: Samples
    probes: list[Samples]

    @classmethod
    def of(cls, records: list[Samples], first_visit: int) -> "Subject":
        """Someone with a single record enrols on its first half and probes with the second."""
        if len(records) == 1:
            records = list(np.array_split(records[0], 2))
        enrolment = np.concatenate([ended(record) for record in records[:first_visit]])
        return cls(enrolment, records[first_visit:])


@dataclass(frozen=True)
class Trials:
    people: int  # those who could be enrolled
    genuine: Rows
    impostor: Rows
    undecided: int  # genuine attempts with no verdict; they count as rejected

    def false_accept_rate(self, threshold: int) -> float:
        return float(np.mean(self.impostor >= threshold))

    def false_reject_rate(self, threshold: int) -> float:
        rejected = int(np.sum(self.genuine < threshold)) + self.undecided
        return rejected / (len(self.genuine) + self.undecided)

    def threshold_for(self, false_accept_rate: float) -> int:
        """The lowest that accepts no more impostors than that."""
        allowed = int(false_accept_rate * len(self.impostor))
        return int(np.sort(self.impostor)[-1 - allowed]) + 1

    def equal_error_rate(self) -> float:
        return min(
            max(self.false_accept_rate(threshold), self.false_reject_rate(threshold))
            for threshold in np.unique(self.genuine)
        )


def run_trials(lab: Lab, subjects: Sequence[Subject]) -> Trials:
    templates = [lab.template(subject.enrolment) for subject in subjects]
    enrolled = [subject for subject, made in zip(subjects, templates, strict=True) if len(made)]
    gallery = np.concatenate(templates)

    genuine: list[Rows] = []
    impostor: list[Rows] = []
    undecided = 0
    for index, subject in enumerate(enrolled):
        for record in subject.probes:
            scores = lab.scores(lab.probes(record, _PROBES_PER_RECORD), gallery)
            undecided += len(scores) == 0
            genuine.append(scores[:, index])
            impostor.append(np.delete(scores, index, axis=1).ravel())
    if not any(len(scores) for scores in impostor):
        raise InputError("Too few people have a readable ECG to set a threshold. Add more.")
    return Trials(len(enrolled), np.concatenate(genuine), np.concatenate(impostor), undecided)
