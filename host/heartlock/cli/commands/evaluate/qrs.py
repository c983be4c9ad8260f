"""`host evaluate qrs`: scores beat detection."""

from typing import TYPE_CHECKING

import click

from heartlock.cli.commands.evaluate import common
from heartlock.cli.commands.evaluate.common import cell, row
from heartlock.cli.views.output import Output

if TYPE_CHECKING:
    from heartlock.evaluation.runs import Run


def _result(title: str, runs: list["Run"]) -> tuple[str, dict[str, object]]:
    from heartlock.evaluation.ec57 import Confusion
    from heartlock.evaluation.runs import OURS

    scores = {
        detector: sum((run.confusion(detector) for run in runs), Confusion()).detection()
        for detector in [OURS, *runs[0].peers]
    }
    observations = [run.observed for run in runs]
    shares = common.quality_shares(observations)
    lines = [
        row(
            title if detector == OURS else f"  {detector}",
            *(score.true, score.missed, score.false),
            *(cell(score.sensitivity), cell(score.predictivity)),
            *(cell(shares[state]) for state in ("noisy", "unreadable") if detector == OURS),
        )
        for detector, score in scores.items()
    ]
    fields = common.score_fields(scores.pop(OURS)) | common.quality_fields(observations)
    fields["peers"] = {peer: common.score_fields(score) for peer, score in scores.items()}
    return "\n".join(lines), fields


@click.command("qrs")
@common.evaluation_options
@click.option("--peers", is_flag=True, help="Also run sleepecg and WFDB's xqrs.")
def command(*, evaluation: common.Evaluation, output: Output, peers: bool) -> None:
    """Score beat detection to EC57.

    DIR holds WFDB records with reference annotations. All are scored, from 5:00.
    """
    from heartlock.evaluation import runs

    played = evaluation.play(output, "all", with_peers=peers)
    output.text(row("Record", "Found", "Missed", "False", "Se %", "+P %", "Noisy %", "Unread. %"))
    for run in played:
        text, fields = _result(run.name, [run])
        output.emit("score", text, record=run.name, **fields)
    for name, members in runs.subsets(played):
        text, fields = _result(f"Total, {name}", members)
        event = "summary" if name == "all" else "subtotal"
        output.emit(event, text, set=name, records=len(members), **fields)
