"""A model's card: what it is, what it learnt from and how it did."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from heartlock.evaluation.people import DATABASES
from heartlock.evaluation.verification import Trials
from heartlock.link.messages import COSINE_ONE
from heartlock.model import blob
from heartlock.model.recipe import Recipe


@dataclass(frozen=True)
class Findings:
    trained_on: Mapping[str, int]  # people, by database
    trials: Mapping[str, Trials]
    agreement: float  # mean cosine of the integer features with the floating-point ones


def _table(heading: list[str], rows: list[list[object]]) -> str:
    lines: list[Sequence[object]] = [heading, ["---"] * len(heading), *rows]
    return "\n".join("| " + " | ".join(str(cell) for cell in line) + " |" for line in lines)


def _percent(rate: float) -> str:
    return f"{100 * rate:.1f} %"


def _results(findings: Findings, threshold: int) -> str:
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
    return _table(heading, rows)


def render(recipe: Recipe, data: bytes, findings: Findings) -> str:
    model = blob.unpack(data)
    weighted = (blob.Kind.DENSE, blob.Kind.ROW_SPARSE)
    weights = sum(layer.weights.size for layer in model.layers if layer.kind in weighted)
    facts: list[list[object]] = [
        ["Hash", f"`{blob.hash_of(data):08x}`"],
        ["Size", f"{len(data):,} bytes; {weights:,} weights of {recipe.weight_bits} bits"],
        ["Decision", f"{model.verify_beats} valid beats, gamma {recipe.decision.gamma}"],
        ["Threshold", f"{model.threshold / COSINE_ONE:.4f}"],
        ["Cosine of integer with floating-point features", f"{findings.agreement:.4f}"],
    ]
    sources: list[list[object]] = [
        [f"`{name}`", people, DATABASES[name].credit]
        for name, people in findings.trained_on.items()
    ]
    sections = [
        f"# Model `{model.name}`",
        "An authentication model. `host quantize` wrote this card.",
        _table(["", ""], facts),
        "## Training data",
        _table(["Database", "People", "Credit"], sources),
        "## Results on people held aside",
        _results(findings, model.threshold),
        "These people were not trained on, but they chose the threshold (at most "
        f"{_percent(recipe.decision.false_accept_rate)} false accepts in each row), so this is no "
        "test figure. `heartprint` enrols on the first visit and probes on later days. `cinc2017` "
        "enrols and probes within one recording, which flatters. People who could not be enrolled "
        "are left out, and a probe with no verdict counts as a false reject.",
    ]
    if recipe.departures:
        sections += ["## Departures from the paper", "\n".join(f"- {d}" for d in recipe.departures)]
    return "\n\n".join(sections) + "\n"
