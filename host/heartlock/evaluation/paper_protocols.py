"""The papers' own tests of authentication. They score only the attempts that give a verdict."""

from dataclasses import dataclass

import numpy as np

from heartlock.datasets import subjects
from heartlock.datasets.people import Person
from heartlock.datasets.subjects import PROBES_PER_RECORD
from heartlock.errors import InputError
from heartlock.evaluation.auth_result import Figures, Result, TrialTable
from heartlock.evaluation.error_rates import Scores
from heartlock.evaluation.percentages import percent
from heartlock.link.messages import COSINE_ONE
from heartlock.model.blob import Form
from heartlock.native.core_binding import ENROL_BEATS, ENROL_BEATS_MIN, CoreModel, Rows
from heartlock.samples import Samples
from heartlock.util.progress import tracked

_CANDIDATE_BEATS = 180  # enough for an enrolment and three probes of 30 after outliers have gone

_SEGMENTS_PER_PERSON = 100
_ATTEMPTS = (1, 2, 3)
_PEARSON_THRESHOLD = 0.7  # the margin with which Wang et al. train


@dataclass(frozen=True)
class _Enrolled:
    """One person's template, and the probes that are scored against everyone's."""

    name: str
    template: Rows
    probes: list[Rows]
    records: list[str]  # of each probe


def _table(
    core_model: CoreModel, people: list[_Enrolled], threshold: float, *, is_absolute: bool = False
) -> TrialTable:
    owners = [index for index, person in enumerate(people) for _ in person.probes]
    if len(people) <= 1 or not owners:
        raise InputError(
            "There is nothing to compare: at least two people need enough readable beats to enrol, "
            "and one to probe as well. Check --rate and --channel."
        )
    probes = np.array([probe for person in people for probe in person.probes])
    cosines = core_model.scores(probes, np.array([each.template for each in people])) / COSINE_ONE
    scores = Scores(np.array(owners), np.abs(cosines) if is_absolute else cosines)
    records = [record for person in people for record in person.records]
    names = [person.name for person in people]
    return TrialTable(names, records, scores, scores.values >= threshold, threshold)


def _error_rates(table: TrialTable) -> Figures:
    is_genuine = table.scores.is_genuine
    return table.figures() | {
        "false_accepts": percent(table.accepted[~is_genuine].mean()),
        "false_rejects": percent(1 - table.accepted[is_genuine].mean()),
    }


def _valid_runs(core_model: CoreModel, samples: Samples) -> Rows:
    """The features from each run of the network on valid beats, in order."""
    model = core_model.model
    if model.decision.group == 1 and model.inputs[0].form < Form.R_TO_R:
        return core_model.valid_beats(samples, _CANDIDATE_BEATS)
    return core_model.probes(
        samples, _CANDIDATE_BEATS // model.decision.group, model.decision.group
    )


def _mean(rows: Rows) -> Rows:
    """Rounded towards zero, as the core's is."""
    return np.asarray(np.trunc(rows.mean(axis=0)), np.int16)


def within_record(core_model: CoreModel, people: list[Person], beats: int) -> Result:
    """One recording enrols and gives three probes, as in Yin et al. and Cherupally et al.

    A short record gives fewer probes, and enrols on as few as 8 beats, so that no beat is in both.
    For the overlapping figure, it enrols on up to 30 beats, and the probes are its last ones.
    """
    group = core_model.model.decision.group
    size, fewest, most = -(-beats // group), -(-ENROL_BEATS_MIN // group), ENROL_BEATS // group
    disjoint, overlapping = [], []
    for person in tracked(people, "Enrolling and probing within each recording"):
        record = person.records[0]
        runs = _valid_runs(core_model, person.read([record])[0])[: most + PROBES_PER_RECORD * size]
        if len(runs) < fewest:
            continue
        ends = range(len(runs), size - 1, -size)[:PROBES_PER_RECORD]
        probes = [_mean(runs[end - size : end]) for end in reversed(ends)]
        apart = min((len(runs) - fewest) // size, len(probes))
        names = [subjects.label(person, record)] * len(probes)
        template = _mean(runs[: min(len(runs) - apart * size, most)])
        disjoint.append(
            _Enrolled(person.name, template, probes[len(probes) - apart :], names[:apart])
        )
        overlapping.append(_Enrolled(person.name, _mean(runs[:most]), probes, names))

    threshold = core_model.model.threshold / COSINE_ONE
    table = _table(core_model, disjoint, threshold)
    reused = _table(core_model, overlapping, threshold).scores.curve()
    figures = _error_rates(table) | {
        "equal_error_overlapping": percent(reused.equal_error_rate),
        "no_verdict_enrolments": percent(1 - len(disjoint) / len(people)),
        "no_verdict_probes": percent(1 - sum(bool(each.probes) for each in disjoint) / len(people)),
        # These need whole decisions, which the papers' tests do not make.
        **dict.fromkeys(["false_accepts_8_users", "false_rejects_8_users", "beats_to_a_verdict"]),
        "beats_in_a_probe": size * group,
    }
    return Result(len(people), figures, table)


def _random_segments(
    core_model: CoreModel, person: Person, random: np.random.Generator
) -> _Enrolled | None:
    found = [core_model.probes(samples, _SEGMENTS_PER_PERSON + 1) for samples in person.read()]
    names = np.repeat([record.stem for record in person.records], [len(rows) for rows in found])
    rows = np.concatenate(found)
    if len(rows) <= 1:
        return None
    first, *others = random.permutation(len(rows))[: _SEGMENTS_PER_PERSON + 1]
    return _Enrolled(person.name, rows[first], list(rows[others]), names[others].tolist())


def random_segments(core_model: CoreModel, people: list[Person]) -> Result:
    """As Wang et al. test: one segment registers, and up to 100 others of any record probe.

    A model whose score is Pearson's correlation passes at an absolute value of 0.7, as theirs does.
    Every person counts alike, and so do genuine and impostor trials.
    """
    random = np.random.default_rng(0)
    found = (_random_segments(core_model, each, random) for each in tracked(people, "Cutting"))
    enrolled = [person for person in found if person]
    is_pearson = core_model.model.is_centred
    threshold = _PEARSON_THRESHOLD if is_pearson else core_model.model.threshold / COSINE_ONE
    table = _table(core_model, enrolled, threshold, is_absolute=is_pearson)

    owners, is_own = table.scores.owners, np.eye(len(enrolled), dtype=bool)
    chances = np.array(
        [table.accepted[owners == each].mean(axis=0) for each in range(len(enrolled))]
    )
    figures = table.figures() | {"no_verdict_enrolments": percent(1 - len(enrolled) / len(people))}
    for attempts in _ATTEMPTS:
        passes = 1 - (1 - chances) ** attempts
        accuracy = (passes[is_own].mean() + 1 - passes[~is_own].mean()) / 2
        figures[f"accuracy_{attempts}_attempts".replace("_1_attempts", "")] = percent(accuracy)
    recall, false_accepts = chances[is_own].mean(), chances[~is_own].mean()
    figures |= {
        "precision": percent(recall / (recall + false_accepts)) if recall else None,
        "recall": percent(recall),
        "auc": round(table.scores.curve().area, 4),
    }
    return Result(len(people), figures, table)
