"""The tests of a model that the firmware runs: ours, and those of the papers."""

from collections.abc import Iterable

import numpy as np

from heartlock.datasets import subjects
from heartlock.datasets.people import Person
from heartlock.datasets.subjects import Subject
from heartlock.errors import InputError
from heartlock.evaluation.auth_result import Result, TrialTable
from heartlock.evaluation.error_rates import Scores
from heartlock.evaluation.percentages import percent
from heartlock.evaluation.verification import run_trials
from heartlock.link.messages import COSINE_ONE
from heartlock.native.core_binding import CoreModel, Rows
from heartlock.util.progress import tracked

_SEGMENTS_PER_PERSON = 100
_ATTEMPTS = (1, 2, 3)


def _scored(core_model: CoreModel, everyone: Iterable[Subject], beats: int | None) -> Result:
    trials = run_trials(core_model, everyone, beats)
    counts = [max(len(probe.groups), 1) for probe in trials.probes]
    table = TrialTable(
        trials.names,
        np.repeat([probe.record for probe in trials.probes], counts).tolist(),
        trials.scores(),
        np.repeat([trials.accepted(core_model, probe) for probe in trials.probes], counts, axis=0),
        core_model.model.threshold / COSINE_ONE,
    )
    alone, shared = trials.verdicts(core_model), trials.full_device(core_model)
    figures = table.figures() | {
        "false_accepts": percent(alone.false_accepts),
        "false_rejects": percent(alone.false_rejects),
        "false_accepts_8_users": percent(shared.false_accepts) if shared else None,
        "false_rejects_8_users": percent(shared.false_rejects) if shared else None,
        "no_verdict_enrolments": percent(1 - trials.is_enrolled.mean()),
        "no_verdict_probes": percent(
            np.mean([len(each.groups) == 0 for each in trials.probes]).item()
        ),
        "beats_in_a_probe": beats or core_model.model.verify_beats,
        "beats_to_a_verdict": None if alone.mean_beats is None else round(alone.mean_beats, 1),
    }
    return Result(len(trials.names), figures, table)


def other_records(core_model: CoreModel, everyone: list[Subject], beats: int | None) -> Result:
    """Enrols on some records and probes with others. `beats` overrides the beats in a probe."""
    return _scored(core_model, tracked(everyone, "Enrolling and probing"), beats)


def within_record(core_model: CoreModel, people: list[Person], beats: int) -> Result:
    """One recording enrols and gives three probes, as in Yin et al. and Cherupally et al."""
    group = core_model.model.decision.group
    beats = -(-beats // group) * group
    each = tracked(people, "Enrolling and probing within each recording")
    return _scored(
        core_model, (subjects.within_record(person, core_model, beats) for person in each), beats
    )


def _segments(core_model: CoreModel, person: Person) -> tuple[list[str], Rows]:
    found = [core_model.probes(samples, _SEGMENTS_PER_PERSON + 1) for samples in person.read()]
    names = np.repeat([record.stem for record in person.records], [len(rows) for rows in found])
    return names.tolist(), np.concatenate(found)


def random_segments(core_model: CoreModel, people: list[Person]) -> Result:
    """As Wang et al. test: one segment registers, and up to 100 others of any record probe.

    Accuracy is balanced between genuine and impostor trials, with equally many attempts for both.
    """
    random = np.random.default_rng(0)
    names: list[str] = []
    records, owners, templates, probes = [], [], [], []
    for person in tracked(people, "Cutting segments"):
        labels, rows = _segments(core_model, person)
        if len(rows) > 1:
            first, *others = random.permutation(len(rows))[: _SEGMENTS_PER_PERSON + 1]
            templates.append(rows[first])
            probes += [rows[index] for index in others]
            records += [labels[index] for index in others]
            owners += [len(names)] * len(others)
            names.append(person.name)
    if len(names) <= 1:
        raise InputError("Fewer than two people have two readable segments.")

    integers = core_model.scores(np.array(probes), np.array(templates))
    accepted = integers >= core_model.model.threshold
    scores = Scores(np.array(owners), integers / COSINE_ONE)
    table = TrialTable(names, records, scores, accepted, core_model.model.threshold / COSINE_ONE)
    chances = np.array(
        [accepted[scores.owners == owner].mean(axis=0) for owner in range(len(names))]
    )
    figures = table.figures() | {"no_verdict_enrolments": percent(1 - len(names) / len(people))}
    is_own = np.eye(len(names), dtype=bool)
    for attempts in _ATTEMPTS:
        passes = 1 - (1 - chances) ** attempts
        accuracy = (passes[is_own].mean() + 1 - passes[~is_own].mean()) / 2
        figures[f"accuracy_{attempts}_attempts".replace("_1_attempts", "")] = percent(accuracy)
    return Result(len(people), figures, table)
