"""A model's card: what it is, what it learnt from and how it did."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from heartlock.evaluation.credits import CREDITS
from heartlock.evaluation.verification import Trials
from heartlock.link.messages import COSINE_ONE
from heartlock.model import blob
from heartlock.model.recipe import Lasso, Recipe


@dataclass(frozen=True)
class Findings:
    data: bytes
    agreement: float  # of the integer outputs with the floating-point ones
    trials: Mapping[str, Trials]  # for authentication, by database


def _table(heading: list[str], rows: list[list[object]]) -> str:
    lines: list[Sequence[object]] = [heading, ["---"] * len(heading), *rows]
    return "\n".join("| " + " | ".join(str(cell) for cell in line) + " |" for line in lines)


def _percent(rate: float) -> str:
    return f"{100 * rate:.1f} %"


def _results(recipe: Lasso, findings: Findings, threshold: int) -> list[str]:
    heading = ["Held aside from", "People", "Equal error", "False accepts", "False rejects"]
    rows: list[list[object]] = [
        [
            f"`{database}`",
            trials.people,
            _percent(trials.equal_error_rate()),
            _percent(trials.false_accept_rate(threshold)),
            _percent(trials.false_reject_rate(threshold)),
        ]
        for database, trials in findings.trials.items()
    ]
    return [
        "## Results on people held aside",
        f"A decision takes {recipe.decision.beats} valid beats, with gamma {recipe.decision.gamma} "
        f"and a threshold of {threshold / COSINE_ONE:.4f}.",
        _table(heading, rows),
        "These people were not trained on, but they chose the threshold (at most "
        f"{_percent(recipe.decision.false_accept_rate)} false accepts in each row), so this is no "
        "test figure. `heartprint` enrols on the first visit and probes on later days. `cinc2017` "
        "enrols and probes within one recording, which flatters. People who could not be enrolled "
        "are left out, and a probe with no verdict counts as a false reject.",
    ]


def render(recipe: Recipe, trained_on: Mapping[str, int], findings: Findings) -> str:
    model = blob.unpack(findings.data)
    layers = [layer for layer in model.layers if layer.kind is not blob.Kind.STANDARDISE]
    weights = sum(layer.weights.size for layer in layers)
    facts: list[list[object]] = [
        ["Task", model.task.name.lower()],
        ["Hash", f"`{blob.hash_of(findings.data):08x}`"],
        ["Size", f"{len(findings.data):,} bytes; {weights:,} weights of {recipe.weight_bits} bits"],
        ["Correlation of integer with floating-point outputs", f"{findings.agreement:.4f}"],
    ]
    sources: list[list[object]] = [
        [f"`{name}`", count, CREDITS.get(name, "")] for name, count in trained_on.items()
    ]
    sections = [
        f"# Model `{model.name}`",
        f"{recipe.about} `host quantize` wrote this card.".strip(),
        _table(["", ""], facts),
        "## Training data",
        _table(["Database", "People" if findings.trials else "Records", "Credit"], sources),
    ]
    if isinstance(recipe, Lasso):
        sections += _results(recipe, findings, model.threshold)
    if recipe.departures:
        sections += ["## Departures from the paper", "\n".join(f"- {d}" for d in recipe.departures)]
    return "\n\n".join(sections) + "\n"
