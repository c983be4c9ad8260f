"""A model's card: what it is, what it learnt from and how it did."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import msgspec

from heartlock.datasets.credits import CREDITS
from heartlock.errors import InputError
from heartlock.evaluation.auth_result import Result
from heartlock.link.messages import COSINE_ONE
from heartlock.native import model_folders
from heartlock.native.core_binding import CoreModel
from heartlock.quantization.findings import Findings, percent

_TESTS_HEADING = "## Test results"
_MAIN_RESULTS = (
    "{equal_error:g} ({equal_error_low:g} to {equal_error_high:g})",
    "{false_accepts:g}",
    "{false_rejects:g}",
)
_OTHER_RESULTS = (
    "no verdict on {no_verdict_enrolments:g} of enrolments and {no_verdict_probes:g} of probes",
    "accuracy {accuracy:g}",
    "{lockouts_per_hour:g} lockouts an hour; {noticed_within_30_s:g} noticed within 30 s",
)
_MARKUP = re.compile(r"[\\`*_<>\[\]|]")


@dataclass(frozen=True)
class Origin:
    """Where a model came from."""

    name: str
    about: str
    data: Mapping[str, int]  # people or records, by database
    departures: Sequence[str] = ()
    data_heading: str = "Training data"


class Test(msgspec.Struct, frozen=True):
    """One run of `host evaluate auth --card`. Rates are per cent."""

    name: str
    people: int
    results: dict[str, float]

    @classmethod
    def of(cls, name: str, result: Result) -> "Test":
        figures = {key: value for key, value in result.figures.items() if value is not None}
        return cls(name, result.people, figures)

    def row(self) -> list[object]:
        def cell(template: str) -> str:
            try:
                return template.format_map(self.results)
            except KeyError:  # this protocol has no such figure
                return ""

        also = "; ".join(filter(None, map(cell, _OTHER_RESULTS)))
        return [_plain(self.name), self.people, *map(cell, _MAIN_RESULTS), also]


def table(heading: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join("| " + " | ".join(str(cell) for cell in line) + " |" for line in lines)


def _plain(text: str) -> str:
    """The names of users' folders must not become markup."""
    return _MARKUP.sub(lambda match: "\\" + match[0], " ".join(text.split()))


def _named(database: str) -> str:
    return f"`{database}`" if re.fullmatch(r"[\w-]+", database) else _plain(database)


def _held_aside(findings: Findings) -> list[str]:
    core_model = CoreModel(findings.data)
    model = core_model.model
    rows = []
    for database, result in findings.held_aside.items():
        trials, verdicts = result.trials, result.trials.verdicts(core_model)
        equal_error = trials.scores().curve().equal_error_rate
        rates = (equal_error, verdicts.false_accepts, verdicts.false_rejects)
        rows.append([_named(database), len(trials.names), *map(percent, rates)])
    beats = dict.fromkeys([model.verify_beats, model.decision.beats_max])
    strictest = model.threshold + model.decision.tightening[-1]
    heading = ["Held aside from", "People", "Equal error", "False accepts", "False rejects"]
    return [
        "## People held aside",
        f"A decision takes {' to '.join(map(str, beats))} valid beats. The threshold is "
        f"{model.threshold / COSINE_ONE:.4f} for one user, and "
        f"{strictest / COSINE_ONE:.4f} for eight.",
        table(heading, rows),
        "These people chose the threshold, so this is no test figure. They enrol on their first "
        "visit and probe on later ones; someone with one recording enrols and probes within it, "
        "which flatters. No verdict counts as a reject.",
        *filter(None, [findings.warning]),
    ]


def render(origin: Origin, findings: Findings | None) -> str:
    """There are no findings for a method that runs on the host."""
    counted = "Records" if findings and not findings.held_aside else "People"
    sources = [[_named(name), count, CREDITS.get(name, "")] for name, count in origin.data.items()]
    sections = [f"# Model `{origin.name}`", f"{origin.about} This card is generated.".strip()]
    if findings:
        facts = [[name.replace("|", "\\|"), value] for name, value in findings.facts().items()]
        sections.append(table(["", ""], facts))
    sections += [f"## {origin.data_heading}", table(["Database", counted, "Credit"], sources)]
    if findings and findings.held_aside:
        sections += _held_aside(findings)
    if origin.departures:
        sections += ["## Departures from the paper", "\n".join(f"- {d}" for d in origin.departures)]
    return "\n\n".join(sections) + "\n"


def write(out: Path, origin: Origin, findings: Findings | None) -> Path:
    """Test results are of the weights that were there before, so they go."""
    (out / model_folders.EVALUATION_FILE).unlink(missing_ok=True)
    path = out / model_folders.CARD_FILE
    path.write_text(render(origin, findings), encoding="utf-8", newline="\n")
    return path


def read_tests(model_folder: Path) -> list[Test]:
    path = model_folder / model_folders.EVALUATION_FILE
    try:
        return msgspec.json.decode(path.read_bytes(), type=list[Test]) if path.exists() else []
    except msgspec.DecodeError as error:
        raise InputError(f"Cannot read {path}: {error}. Delete it to start again.") from error


def add_test(model_folder: Path, test: Test) -> None:
    """It replaces an earlier run of the same test."""
    tests = list({each.name: each for each in [*read_tests(model_folder), test]}.values())
    path = model_folder / model_folders.CARD_FILE
    body = path.read_text(encoding="utf-8").partition(_TESTS_HEADING)[0].rstrip()
    note = (
        "From `host evaluate auth --card`. Rates are per cent, with a 95 % interval over people. "
        f"`{model_folders.EVALUATION_FILE}` has every figure."
    )
    heading = ["Test", "People", "Equal error", "False accepts", "False rejects", "Also"]
    text = "\n\n".join([body, _TESTS_HEADING, note, table(heading, [each.row() for each in tests])])
    stored = msgspec.json.format(msgspec.json.encode(tests), indent=2)
    (model_folder / model_folders.EVALUATION_FILE).write_bytes(stored + b"\n")
    path.write_text(text + "\n", encoding="utf-8", newline="\n")
