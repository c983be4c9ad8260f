"""Scores VT, flutter and fibrillation on `vfdb` and `cudb`."""

from collections.abc import Sequence
from pathlib import Path

from heartlock.cli.commands.evaluate import common, episode_report
from heartlock.cli.commands.evaluate.common import cell, row
from heartlock.cli.views.output import Output
from heartlock.datasets import tachyarrhythmias
from heartlock.errors import InputError
from heartlock.evaluation import provenance, runs, tachyarrhythmia
from heartlock.evaluation.percentages import percent
from heartlock.evaluation.runs import Run
from heartlock.evaluation.tachyarrhythmia import TachyarrhythmiaScore

_HEADINGS = ("Stretches", "Found", "Covered %", "Fibrill. %", "False vf %", "Delay, s")
_DELAY_DECIMALS = 2

_CROSS_VALIDATE = "tools/cross_validate_vf.py scores patients that the model has not seen."
_CAVEATS = {
    True: "The VF model was trained on these databases, so the figures are better than new "
    f"patients would give.\n{_CROSS_VALIDATE}",
    None: "The VF model has no training.json. The `vf` recipe trains on all of these records, "
    f"which flatters the figures.\n{_CROSS_VALIDATE}",
}


def _result(title: str, played: Sequence[Run]) -> tuple[str, dict[str, object]]:
    score = TachyarrhythmiaScore()
    for run in played:
        marks = tachyarrhythmias.marks_of(run.truth, run.observed.duration)
        score += tachyarrhythmia.score(marks, run.observed)
    delay = None if score.median_delay is None else round(score.median_delay, _DELAY_DECIMALS)
    shares = (score.covered_share, score.fibrillation_share, score.false_vf_share)
    delay_cell = "-" if delay is None else f"{delay:.{_DELAY_DECIMALS}f}"
    return row(title, score.stretches, score.found, *map(cell, shares), delay_cell), {
        "stretches": score.stretches,
        "stretches_found": score.found,
        "stretches_found_percent": percent(score.found_share),
        "time_covered_percent": percent(score.covered_share),
        "fibrillation_covered_percent": percent(score.fibrillation_share),
        "false_vf_percent": percent(score.false_vf_share),
        "median_delay_seconds": delay,
    }


def print_scores(
    output: Output, by_database: dict[str, list[Run]], *, is_trained_on: bool | None
) -> None:
    """Prints a row for each record and database, and the total."""
    played = [run for members in by_database.values() for run in members]
    output.text(row("Record", *_HEADINGS))
    for run in played:
        text, fields = _result(run.name, [run])
        output.emit("score", text, **episode_report.record_fields(run), **fields)
    if output.is_json:  # programs read these events of any annotated database
        episode_report.report_alarm(output, played)
    for database, members in by_database.items() if len(by_database) > 1 else ():
        text, fields = _result(f"Total, {database}", members)
        output.emit("subtotal", text, **episode_report.total_fields(database, members), **fields)

    text, fields = _result("Total, all", played)
    if is_trained_on in _CAVEATS:
        text += f"\nNote: {_CAVEATS[is_trained_on]}"
    fields |= episode_report.total_fields("all", played)
    output.emit("summary", text, **fields, trained_on_these=is_trained_on)


def report(output: Output, evaluation: common.Evaluation, databases: dict[Path, str]) -> None:
    """Streams the chosen ones of the records in `databases`, and prints their scores."""
    chosen: dict[str, list[Path]] = {}
    for record in runs.choose(list(databases), evaluation.records or "all"):
        if tachyarrhythmia.can_be_scored(record):
            chosen.setdefault(databases[record], []).append(record)
        else:
            reason = "its VT marks have no ends"
            text = f"Note: {record.name} is left out, because {reason}."
            output.emit("left_out", text, record=record.name, reason=reason)
    if not chosen:
        raise InputError("None of these records can be scored: their VT marks have no ends.")

    lead = evaluation.channel or tachyarrhythmia.LEAD
    with evaluation.fresh_device(output) as device:
        is_trained_on = provenance.vf_model_learnt_from(device, evaluation.models, list(chosen))
        played = {name: runs.play(device, records, lead) for name, records in chosen.items()}
    print_scores(output, played, is_trained_on=is_trained_on)
