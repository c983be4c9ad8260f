"""Quantises an authentication network, and sets its threshold on people held aside."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from heartlock.devices.lab import Lab
from heartlock.errors import InputError
from heartlock.evaluation import people
from heartlock.evaluation.verification import Subject, run_trials
from heartlock.model import blob, card, network, quantize
from heartlock.model.recipe import Lasso
from heartlock.progress import tracked

SEGMENT_ONE = blob.INPUT_ONE[blob.Form.NORMALISED]


def _held_aside(data: Path) -> dict[str, list[Subject]]:
    subjects: dict[str, list[Subject]] = {}
    held_aside = [person for person in people.training_side(data) if person.is_held_aside]
    for person in tracked(held_aside, "Reading people held aside"):
        subject = Subject.of(person.read(), person.first_visit)
        subjects.setdefault(person.database, []).append(subject)
    if not subjects:
        raise InputError(f"{data} has too few people to hold any aside for the threshold.")
    return subjects


def finish(recipe: Lasso, branches: list[network.Branch], data: Path) -> card.Findings:
    subjects = _held_aside(data)
    cutter = Lab(blob.pack(recipe.model()))
    everyone = [subject for group in subjects.values() for subject in group]
    inputs = np.concatenate([cutter.inputs(subject.enrolment).rows for subject in everyone])

    quantised = quantize.quantize(branches, inputs / SEGMENT_ONE, SEGMENT_ONE, recipe.weight_bits)
    model = recipe.model(quantised.layers, quantised.output)
    lab = Lab(blob.pack(model))
    trials = {database: run_trials(lab, group) for database, group in subjects.items()}
    # Strangers look more alike through some sensors, so the strictest database decides.
    rate = recipe.decision.false_accept_rate
    threshold = max(result.threshold_for(rate) for result in trials.values())

    packed = blob.pack(replace(model, threshold=threshold))
    return card.Findings(
        packed, network.agreement(branches, inputs / SEGMENT_ONE, lab.run(inputs)), trials
    )
