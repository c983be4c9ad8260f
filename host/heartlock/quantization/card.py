"""Writes a model's card: its description, training data and results."""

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
from heartlock.util import output_files

_TESTS_HEADING = "## Test results"
_MAIN_RESULTS = (
    "{equal_error:g} ({equal_error_low:g} to {equal_error_high:g})",
    "{false_accepts:g}",
    "{false_rejects:g}",
)
_OTHER_RESULTS = (
    "no verdict on {no_verdict_enrolments:g} % of enrolments and {no_verdict_probes:g} % of probes",
    "equal error {equal_error_overlapping:g} % if probes overlap the enrolment",
    "accuracy {accuracy:g} %",
    "{lockouts_per_hour:g} lockouts an hour; "
    "{noticed_within_30_s:g} % of strangers noticed within 30 s",
)
_MARKUP = re.compile(r"[\\`*_<>\[\]|]")


@dataclass(frozen=True)
class Origin:
    """Where a model came from."""

    name: str
    about: str
    data: Mapping[str, int]  # people or records, by database
    departures: Sequence[str] = ()  # from the paper that the model implements
    data_heading: str = "Training data"


class Test(msgspec.Struct, frozen=True):
    """One run of `host evaluate auth --card`. Rates are per cent."""

    name: str
    people: int
    results: dict[str, float]

    @classmethod
    def of(cls, name: str, result: Result) -> "Test":
        """Keeps the figures of `result` that have a value."""
        figures = {key: value for key, value in result.figures.items() if value is not None}
        return cls(name, result.people, figures)

    def row(self) -> list[object]:
        """Returns the test's cells for the card's table."""

        def cell(template: str) -> str:
            try:
                return template.format_map(self.results)
            except KeyError:  # this protocol has no such figure
                return ""

        also = "; ".join(filter(None, map(cell, _OTHER_RESULTS)))
        return [_escaped(self.name), self.people, *map(cell, _MAIN_RESULTS), also]


def table(heading: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """Formats a Markdown table. Cells are not escaped."""
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join("| " + " | ".join(str(cell) for cell in line) + " |" for line in lines)


def _escaped(text: str) -> str:
    """Escapes Markdown, so that the name of a user's folder stays text."""
    return _MARKUP.sub(lambda match: "\\" + match[0], " ".join(text.split()))


def _database_cell(database: str) -> str:
    return f"`{database}`" if re.fullmatch(r"[\w-]+", database) else _escaped(database)


def _held_aside(findings: Findings) -> list[str]:
    core_model = CoreModel(findings.data)
    model = core_model.model
    rows = []
    for database, result in findings.held_aside.items():
        trials = result.trials
        verdicts = trials.verdicts(trials.alone(core_model, is_quick=True))
        equal_error = trials.scores().curve().equal_error_rate
        rates = (equal_error, verdicts.false_accepts, verdicts.false_rejects)
        rows.append([_database_cell(database), len(trials.names), *map(percent, rates)])
    beats = dict.fromkeys([model.verify_beats, model.decision.beats_max])
    strictest = model.threshold + model.decision.tightening[-1]
    heading = ["Held aside from", "People", "Equal error", "False accepts", "False rejects"]
    return [
        "## People held aside",
        f"A decision takes {' to '.join(map(str, beats))} valid beats. The threshold is "
        f"{model.threshold / COSINE_ONE:.4f} for one user, and "
        f"{strictest / COSINE_ONE:.4f} for eight.",
        table(heading, rows),
        "The threshold was set on these people, so these are not test results. Each enrols on "
        "their first visit and probes with later ones. Someone with one visit enrols and probes "
        "within it, which understates the errors. A probe without a verdict counts as a reject.",
    ]


def render(origin: Origin, findings: Findings | None) -> str:
    """Returns the card as Markdown. `findings` is None for a method that runs on the host."""
    counted = "Records" if findings and not findings.held_aside else "People"
    sources = [
        [_database_cell(name), count, CREDITS.get(name, "")] for name, count in origin.data.items()
    ]
    sections = [f"# Model `{origin.name}`", f"{origin.about} This card is generated.".strip()]
    if findings:
        facts = [[name.replace("|", "\\|"), value] for name, value in findings.facts().items()]
        if names := findings.model.class_names:
            facts.append(["Classes", _escaped(", ".join(names))])
        sections += [table(["", ""], facts), *filter(None, [findings.warning])]
    sections += [f"## {origin.data_heading}", table(["Database", counted, "Credit"], sources)]
    if findings and findings.held_aside:
        sections += _held_aside(findings)
    if origin.departures:
        sections += ["## Departures from the paper", "\n".join(f"- {d}" for d in origin.departures)]
    return "\n\n".join(sections) + "\n"


def write(out: Path, origin: Origin, findings: Findings | None) -> Path:
    """Writes the card into `out`. Test results are deleted, unless the model is the same."""
    path, results = out / model_folders.CARD_FILE, out / model_folders.EVALUATION_FILE
    output_files.check(path, results)
    old = path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""
    tests = read_tests(out) if findings and findings.facts()["Hash"] in old else []
    results.unlink(missing_ok=True)
    output_files.write(path, render(origin, findings))
    for test in tests:
        add_test(out, test)
    return path


def read_tests(model_folder: Path) -> list[Test]:
    """Returns the test results stored in a model's folder, if any."""
    path = model_folder / model_folders.EVALUATION_FILE
    try:
        return msgspec.json.decode(path.read_bytes(), type=list[Test]) if path.exists() else []
    except msgspec.DecodeError as error:
        raise InputError(f"Cannot read {path}: {error}. Delete it to start again.") from error


def add_test(model_folder: Path, test: Test) -> None:
    """Stores a result and shows it on the card, replacing an earlier one of the same name."""
    tests = list({each.name: each for each in [*read_tests(model_folder), test]}.values())
    path = model_folder / model_folders.CARD_FILE
    body = path.read_text(encoding="utf-8").partition(_TESTS_HEADING)[0].rstrip()
    note = (
        "From `host evaluate auth --card`. Rates are per cent. "
        "Brackets give the 95 % interval over people. "
        f"`{model_folders.EVALUATION_FILE}` has every figure."
    )
    heading = ["Test", "People", "Equal error", "False accepts", "False rejects", "Also"]
    text = "\n\n".join([body, _TESTS_HEADING, note, table(heading, [each.row() for each in tests])])
    stored = msgspec.json.format(msgspec.json.encode(tests), indent=2)
    with output_files.draft_of(path, source=path) as draft:
        draft.with_name(model_folders.EVALUATION_FILE).write_bytes(stored + b"\n")
        draft.write_bytes(f"{text}\n".encode(errors="backslashreplace"))
