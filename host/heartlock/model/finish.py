"""From a trained network to a model folder: integer weights, a threshold, a header and a card."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from heartlock.devices.lab import SEGMENT_ONE, Lab
from heartlock.errors import InputError
from heartlock.evaluation import people
from heartlock.evaluation.verification import Subject, run_trials
from heartlock.model import blob, card, folder, network, quantize
from heartlock.model.network import Floats
from heartlock.model.recipe import Recipe
from heartlock.progress import tracked


@dataclass(frozen=True)
class Finished:
    data: bytes
    findings: card.Findings
    files: list[Path]


def _held_aside(data: Path) -> dict[str, list[Subject]]:
    subjects: dict[str, list[Subject]] = {}
    held_aside = [person for person in people.training_side(data) if person.is_held_aside]
    for person in tracked(held_aside, "Reading people held aside"):
        subject = Subject.of(person.read(), person.first_visit)
        subjects.setdefault(person.database, []).append(subject)
    if not subjects:
        raise InputError(f"{data} has too few people to hold any aside for the threshold.")
    return subjects


def _mean_cosine(first: Floats, second: Floats) -> float:
    norms = np.linalg.norm(first, axis=1) * np.linalg.norm(second, axis=1)
    return float(np.mean(np.sum(first * second, axis=1) / norms))


def finish(
    recipe: Recipe,
    branches: list[network.Branch],
    trained_on: Mapping[str, int],
    data: Path,
    out: Path,
) -> Finished:
    if [branch.inputs for branch in branches] != [branch.length for branch in recipe.branches]:
        raise InputError("The model's inputs are not the branches of the recipe beside it.")
    subjects = _held_aside(data)
    cutter = Lab(blob.pack(recipe.model()))
    everyone = [subject for group in subjects.values() for subject in group]
    inputs = np.concatenate([cutter.segments(subject.enrolment).inputs for subject in everyone])

    quantised = quantize.quantize(branches, inputs / SEGMENT_ONE, SEGMENT_ONE, recipe.weight_bits)
    model = recipe.model(quantised.layers, quantised.output)
    lab = Lab(blob.pack(model))
    trials = {database: run_trials(lab, group) for database, group in subjects.items()}
    # Strangers look more alike through some sensors, so the strictest database decides.
    rate = recipe.decision.false_accept_rate
    threshold = max(result.threshold_for(rate) for result in trials.values())

    exact = network.run(branches, inputs / SEGMENT_ONE)
    findings = card.Findings(trained_on, trials, _mean_cosine(exact, lab.run(inputs).astype(float)))
    packed = blob.pack(replace(model, threshold=threshold))
    files = folder.save(out, packed)
    card_file = out / folder.CARD_FILE
    card_file.write_text(card.render(recipe, packed, findings), encoding="utf-8", newline="\n")
    return Finished(packed, findings, [*files, card_file])
