"""Fits and tests the per-user classifiers. The intruders in a test are never those in training."""

from collections import Counter
from pathlib import Path

import numpy as np

from heartlock.datasets.people import Person, Sources
from heartlock.datasets.subjects import PROBES_PER_RECORD, Subject
from heartlock.errors import InputError
from heartlock.evaluation.auth_result import Result, TrialTable
from heartlock.evaluation.error_rates import Scores
from heartlock.evaluation.percentages import percent
from heartlock.model.auth_recipes import Wristband
from heartlock.native.core_binding import ENROL_BEATS, ENROL_BEATS_MIN
from heartlock.quantization import card
from heartlock.training.run import seeded
from heartlock.training.wristband import classifiers
from heartlock.training.wristband.classifiers import THRESHOLD, Example
from heartlock.training.wristband.features import Beats, BeatSegmenter
from heartlock.util.progress import tracked

_PROBE_BEATS = 4
_ENROLMENT_GROUPS = 40  # drawn from the enrolment's beats

# The paper's test.
_USERS = 3
_TRAINING_SHARE = 0.75
_KNOWN_INTRUDERS = 70  # with about as many records in all as the paper's 14, who have 19 each
_UNSEEN_INTRUDERS = 12
_ROUNDS = 5


def _groups(beats: Beats) -> list[Beats]:
    starts = range(0, len(beats) - _PROBE_BEATS + 1, _PROBE_BEATS)[:PROBES_PER_RECORD]
    return [beats[start : start + _PROBE_BEATS] for start in starts]


def _intruders(sources: Sources, count: int, random: np.random.Generator) -> list[Person]:
    """Evenly from each database, so that no one sensor stands for all strangers."""
    people = sources.learners()
    sizes = Counter(person.database for person in people)
    chances = np.array([1 / sizes[person.database] for person in people])
    chosen = random.choice(len(people), min(count, len(people)), False, chances / chances.sum())
    return [people[index] for index in chosen]


def other_records(recipe: Wristband, everyone: list[Subject], sources: Sources) -> Result:
    """Our protocol. Each classifier learns from one enrolment and from training-side people."""
    random, cut = seeded(recipe.seed), BeatSegmenter()
    classifier = classifiers.build(recipe, random)
    intruders = [
        classifier.describe(group)
        for person in tracked(_intruders(sources, recipe.intruders, random), "Reading intruders")
        for group in _groups(cut(person.read(person.records[:1])[0]))
    ]
    rows: list[tuple[int, str, Example | None]] = []
    for owner, subject in enumerate(everyone):
        for record, samples in subject.probes.items():
            found = [(owner, record, classifier.describe(each)) for each in _groups(cut(samples))]
            rows += found or [(owner, record, None)]
    is_scored = np.array([example is not None for _, _, example in rows])
    probes = [example for _, _, example in rows if example is not None]

    values = np.full((len(rows), len(everyone)), np.nan)
    for index in tracked(range(len(everyone)), "Fitting a classifier for each person"):
        beats = cut(everyone[index].enrolment)[:ENROL_BEATS]
        if len(beats) >= ENROL_BEATS_MIN and probes and intruders:
            draws = (
                random.permutation(len(beats))[:_PROBE_BEATS] for _ in range(_ENROLMENT_GROUPS)
            )
            classifier.fit([classifier.describe(beats[draw]) for draw in draws], intruders)
            values[is_scored, index] = classifiers.scores(classifier, probes)

    scores = Scores(np.array([owner for owner, _, _ in rows]), values)
    names, records = [subject.name for subject in everyone], [record for _, record, _ in rows]
    table = TrialTable(names, records, scores, values >= THRESHOLD, THRESHOLD)
    figures = table.figures() | {
        "false_accepts": percent(table.accepted[~scores.is_genuine].mean()),
        "false_rejects": percent(1 - table.accepted[scores.is_genuine].mean()),
        "no_verdict_enrolments": percent(np.isnan(values).all(axis=0).mean().item()),
        "no_verdict_probes": percent(
            np.sum(~is_scored) / sum(len(each.probes) for each in everyone)
        ),
        "beats_in_a_probe": _PROBE_BEATS,
    }
    return Result(len(everyone), figures, table)


def paper_test(recipe: Wristband, people: list[Person]) -> Result:
    """Whole records. The three people with most are the users, and learn from 75 % of them."""
    random, cut = seeded(recipe.seed), BeatSegmenter()
    classifier = classifiers.build(recipe, random)
    examples: list[list[Example]] = []
    for person in tracked(people, "Cutting beats"):
        found = [cut(samples)[:ENROL_BEATS] for samples in person.read()]
        if readable := [classifier.describe(each) for each in found if len(each) >= _PROBE_BEATS]:
            examples.append(readable)
    examples.sort(key=len, reverse=True)
    users = [records for records in examples[:_USERS] if len(records) > 1]
    others = examples[len(users) :]
    if not users or len(others) <= 1:
        raise InputError(
            "This test needs five people, three of them with several readable records."
        )
    known = min(_KNOWN_INTRUDERS, len(others) - min(_UNSEEN_INTRUDERS, len(others) // 2))

    false_accepts, false_rejects = [], []
    for records in tracked(users * _ROUNDS, "Fitting the users' classifiers"):
        own = [records[index] for index in random.permutation(len(records))]
        strangers = [others[index] for index in random.permutation(len(others))]
        learnt = int(_TRAINING_SHARE * len(own))
        classifier.fit(own[:learnt], [each for person in strangers[:known] for each in person])
        unseen = [each for person in strangers[known:][:_UNSEEN_INTRUDERS] for each in person]
        false_accepts.append(np.mean(classifiers.scores(classifier, unseen) >= THRESHOLD))
        false_rejects.append(np.mean(classifiers.scores(classifier, own[learnt:]) < THRESHOLD))
    figures = {
        "false_accepts": percent(float(np.mean(false_accepts))),
        "false_rejects": percent(float(np.mean(false_rejects))),
    }
    return Result(len(examples), figures)


def prepare(recipe: Wristband, sources: Sources, out: Path) -> dict[str, int]:
    """Runs the paper's test on the people who have several visits, and writes the card.

    The classifiers are those people's own, so none is kept.
    """
    people = [person for person in sources.everyone() if len(person.visits) > 1]
    result = paper_test(recipe, people)
    used = dict(Counter(person.database for person in people))
    card.write(out, card.Origin(recipe.name, recipe.about, used, recipe.departures), None)
    card.add_test(out, card.Test.of("wristband protocol, on the training side", result))
    return used
