"""Our test of a model that the firmware runs: on other records, with no verdict as a reject."""

import numpy as np

from heartlock.datasets.subjects import Subject
from heartlock.evaluation.auth_result import Result, TrialTable
from heartlock.evaluation.percentages import percent
from heartlock.evaluation.verification import run_trials
from heartlock.link.messages import COSINE_ONE, Outcome
from heartlock.native.core_binding import CoreModel
from heartlock.util.progress import tracked


def other_records(core_model: CoreModel, everyone: list[Subject], beats: int | None) -> Result:
    """Enrols on some records and probes with others. `beats` overrides the beats in a probe."""
    trials = run_trials(core_model, tracked(everyone, "Enrolling and probing"), beats)
    counts = [max(len(probe.groups), 1) for probe in trials.probes]
    decisions = trials.alone(core_model)
    table = TrialTable(
        trials.names,
        np.repeat([probe.record for probe in trials.probes], counts).tolist(),
        trials.scores(),
        np.repeat(decisions[..., 0] == Outcome.ACCEPTED, counts, axis=0),
        core_model.model.threshold / COSINE_ONE,
    )
    alone, shared = trials.verdicts(decisions), trials.full_device(core_model)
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
