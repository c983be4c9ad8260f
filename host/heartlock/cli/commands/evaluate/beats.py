"""`host evaluate beats`: scores beat classification."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from heartlock.cli.commands.evaluate import common
from heartlock.cli.commands.evaluate.common import cell, row
from heartlock.cli.views.output import Output
from heartlock.evaluation.percentages import percent

if TYPE_CHECKING:
    from heartlock.evaluation.ec57 import Confusion
    from heartlock.evaluation.runs import Run

_SHOWN = "VS"
_ESCAPE_SYMBOLS = "ej"
_EC57 = "ec57"
_CLASS_ORIENTED = "class-oriented"


def _line(title: str, confusion: "Confusion") -> str:
    cells: list[object] = []
    for score in map(confusion.of_class, _SHOWN):
        cells += [score.reference, cell(score.sensitivity), cell(score.predictivity)]
    return row(title, *cells)


def _fields(confusion: "Confusion") -> dict[str, object]:
    from heartlock.datasets.aami import CLASSES
    from heartlock.evaluation.ec57 import MISSING

    labels = CLASSES + MISSING
    return {
        "classes": {
            name: common.score_fields(confusion.of_class(name))
            | {"specificity": percent(confusion.specificity(name))}
            for name in CLASSES
        },
        "accuracy": percent(confusion.accuracy()),
        "confusion": {a: {b: confusion.counts[a, b] for b in labels} for a in labels},
    }


def _matrix(confusion: "Confusion") -> str:
    from heartlock.datasets.aami import CLASSES
    from heartlock.evaluation.ec57 import MISSING

    labels = CLASSES + MISSING
    lines = ["", row("Reference \\ reported", *CLASSES, "missed")]
    for truth in labels:
        title = "no beat" if truth == MISSING else truth
        lines.append(row(title, *(confusion.counts[truth, label] for label in labels)))
    specificities = ", ".join(f"{name} {cell(confusion.specificity(name))} %" for name in _SHOWN)
    lines.append(f"Accuracy {cell(confusion.accuracy())} %. Specificity: {specificities}.")
    return "\n".join(lines)


@click.command("beats")
@common.evaluation_options
@click.option(
    "--protocol",
    type=click.Choice([_EC57, _CLASS_ORIENTED]),
    default=_EC57,
    help="class-oriented scores every fourth beat of DS1 and DS2, for the coprocessor-mix model.",
)
def command(*, evaluation: common.Evaluation, output: Output, protocol: str) -> None:
    """Score beat classes to EC57.

    DIR holds WFDB records with reference annotations. Of MIT-BIH, only DS2 is scored.
    """
    from heartlock.datasets import splits

    available = splits.annotated_records(evaluation.folder)
    class_oriented = protocol == _CLASS_ORIENTED
    is_mit_bih = set(splits.DS2) <= {record.name for record in available}
    records = evaluation.records or (
        "all" if not is_mit_bih else "ds1,ds2" if class_oriented else "ds2"
    )
    played = evaluation.play(output, records)
    if not class_oriented:
        names = {run.name for run in played}
        _print_areas(output, evaluation, [each for each in available if each.name in names])
    print_scores(output, played, records, protocol)


def _print_areas(output: Output, evaluation: common.Evaluation, records: list[Path]) -> None:
    """For a model of single beats. One of features is not run on every beat, and has none."""
    from heartlock.evaluation import beat_auc
    from heartlock.model import blob
    from heartlock.native import model_folders

    for data in map(model_folders.load, evaluation.models):
        model = blob.unpack(data)
        if model.task is blob.Task.BEATS and model.inputs[0].form is not blob.Form.FEATURES:
            areas = beat_auc.areas(data, records, evaluation.channel)
            listed = ", ".join(f"{name} {areas[name]}" for name in _SHOWN if name in areas)
            output.emit("auc", f"Area under the ROC curve: {listed}", classes=areas)


def print_scores(
    output: Output, played: Sequence["Run"], records: str, protocol: str = _EC57
) -> None:
    """Prints the scores by record and in total. `records` names the set."""
    from heartlock.evaluation.ec57 import Confusion

    class_oriented = protocol == _CLASS_ORIENTED
    confusions = {
        run.name: run.held_out_confusion() if class_oriented else run.confusion() for run in played
    }
    headings = (f"{name} {part}" for name in _SHOWN for part in ("beats", "Se %", "+P %"))
    output.text(row("Record", *headings))
    for name, confusion in confusions.items():
        output.emit("score", _line(name, confusion), record=name, **_fields(confusion))

    # One record can hold most of a database's S beats, so also give the total without it.
    most_s_beats = max(confusions, key=lambda name: confusions[name].of_class("S").reference)
    if len(confusions) > 1:
        rest = sum((each for name, each in confusions.items() if name != most_s_beats), Confusion())
        output.emit(
            "subtotal",
            _line(f"Without {most_s_beats}", rest),
            without=most_s_beats,
            **_fields(rest),
        )
    if not class_oriented:
        # Much of the literature counts escape beats as N.
        other = sum((run.confusion(normal_symbols=_ESCAPE_SYMBOLS) for run in played), Confusion())
        output.emit("escape_beats_as_normal", _line("With e and j as N", other), **_fields(other))
    total = sum(confusions.values(), Confusion())
    output.emit(
        "summary",
        f"{_line(f'Total, {records}', total)}\n{_matrix(total)}",
        set=records,
        records=len(played),
        protocol=protocol,
        **_fields(total),
        **common.quality_fields([run.observed for run in played]),
    )
