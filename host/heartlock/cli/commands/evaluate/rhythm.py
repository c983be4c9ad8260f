"""`host evaluate rhythm`: scores episodes, the rhythm alarm and AF."""

import click

from heartlock.cli.commands.evaluate import common
from heartlock.cli.views.output import Output


@click.command("rhythm")
@common.evaluation_options
def command(*, evaluation: common.Evaluation, output: Output) -> None:
    """Score episodes and the rhythm alarm, or AF by record.

    DIR holds WFDB records with reference annotations, or with a REFERENCE.csv that labels each
    record. Of the latter, those whose numbers end in 1 or 6 are scored.
    """
    from heartlock.cli.commands.evaluate import af_report, episode_report
    from heartlock.datasets import splits

    if (evaluation.folder / splits.RHYTHM_LABELS_FILE).exists():
        af_report.report(output, evaluation)
    else:
        episode_report.report(output, evaluation.play(output, "all"))
