"""`host evaluate auth`: scores authentication."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from heartlock.cli import options
from heartlock.cli.views.output import Output
from heartlock.errors import InputError
from heartlock.util import output_files, plot_formats

if TYPE_CHECKING:
    from heartlock.evaluation.auth_result import Result

_PROTOCOLS = ["other-records", "lasso", "block-sparse", "contrastive", "wristband", "continuous"]
_LABELS = {
    "equal_error": "Equal error, %",
    "equal_error_low": "  95 % interval over people, from",
    "equal_error_high": "  to",
    "equal_error_overlapping": "Equal error with overlapping beats, %",
    "precision": "Precision, %",
    "recall": "Recall, %",
    "auc": "Area under the ROC curve",
    "false_rejects_at_1_percent": "False rejects at 1 % false accepts, %",
    "false_accepts": "False accepts at the threshold, %",
    "false_rejects": "False rejects at the threshold, %",
    "false_accepts_8_users": "False accepts with eight users, %",
    "false_rejects_8_users": "False rejects with eight users, %",
    "no_verdict_enrolments": "Enrolments that failed, %",
    "no_verdict_probes": "Probe records with no verdict, %",
    "accuracy": "Accuracy, %",
    "accuracy_2_attempts": "  with two attempts",
    "accuracy_3_attempts": "  with three attempts",
    "time_recognised": "Time for which the wearer is known, %",
    "noticed_within_30_s": "Changes noticed within 30 s, %",
    "noticed_within_90_s": "Changes noticed within 90 s, %",
    "median_delay_s": "Median delay, s",
}


def _table(results: dict[str, "Result"]) -> str:
    def line(label: str, cells: list[object]) -> str:
        return f"{label:<40}" + "".join(f"{'-' if cell is None else cell:>15}" for cell in cells)

    keys = dict.fromkeys(key for result in results.values() for key in result.figures)
    lines = [
        line("Protocol", [*results]),
        line("People", [each.people for each in results.values()]),
    ]
    for key in keys:
        label = _LABELS.get(key, key.replace("_", " ").capitalize())
        lines.append(line(label, [result.figures.get(key) for result in results.values()]))
    return "\n".join(lines)


def _check_outputs(protocol: str, scores: Path | None, plot: Path | None) -> None:
    """Checks the output paths before the evaluation, which may take minutes."""
    if protocol in ("wristband", "continuous") and (scores or plot):
        raise InputError(f"The {protocol} protocol has no table of scores for --scores or --plot.")
    plot_formats.check_name(plot)
    output_files.check(scores, plot)


@click.command("auth")
@click.argument("folder", type=options.FOLDER, metavar="DIR")
@click.option("--model", metavar="NAME|DIR", help="By default, the one that is built in.")
@click.option(
    "--protocol",
    type=click.Choice(_PROTOCOLS),
    default=_PROTOCOLS[0],
    show_default=True,
    help="Ours, a paper's own test, or continuous authentication.",
)
@click.option(
    "--enroll", metavar="GLOB", help="Records that enrol, visit by visit. By default the first."
)
@click.option("--probe", metavar="GLOB", help="Records that probe. By default all the others.")
@click.option("--people", metavar="GLOB", help="Who takes part. By default all test people.")
@click.option("--beats", type=click.IntRange(1, 30), help="In a probe. By default the model's.")
@click.option("--scores", type=options.FILE, metavar="FILE", help="Write each trial as CSV.")
@click.option("--plot", type=options.FILE, metavar="FILE", help="Draw the DET curve and scores.")
@click.option("--card", is_flag=True, help="Add the result to the card of --model.")
@click.option("--device", type=click.Choice(["native"]), expose_value=False, hidden=True)
@options.data("Where a wristband classifier finds intruders to learn from.", required=False)
@options.selection
@options.output
def command(
    *, scores: Path | None, plot: Path | None, card: bool, output: Output, **choices: Any
) -> None:
    """Score authentication, for people and recordings that the model has not seen.

    DIR has a subfolder for each person. Each enrols on their first record, and their other
    records probe everyone.
    """
    from heartlock.experiments.auth_run import AuthRun
    from heartlock.quantization import card as cards

    test = AuthRun(**choices)
    _check_outputs(test.protocol, scores, plot)
    card_folder = test.card_folder() if card else None
    output.emit("device", "Device: native (the firmware's core on this computer)", device="native")
    for note in test.notes:
        output.emit("note", f"Note: {note}", text=note)
    results = test.run()
    result = results[test.protocol]

    if result.table and scores:
        result.table.write_csv(scores)
    if result.table and plot:
        from heartlock.evaluation import plots

        plots.draw(result.table, f"{test.model_name} on {test.name}", plot)
    if card_folder:
        cards.add_test(card_folder, cards.Test.of(test.name, result))
    ours = results.get(_PROTOCOLS[0]) if len(results) > 1 else None
    output.emit(
        "summary",
        f"Model: {test.model_name}\n{_table(results)}",
        model=test.model_name,
        protocol=test.protocol,
        people=result.people,
        **result.figures,
        other_records=ours.figures if ours else None,
    )
