"""`host evaluate rhythm`: chooses the scoring that suits a database's labels."""

from pathlib import Path

import click

from heartlock.cli import options
from heartlock.cli.commands.evaluate import common
from heartlock.cli.views.output import Output
from heartlock.errors import InputError


def _report_annotated(output: Output, evaluation: common.Evaluation, folders: list[Path]) -> None:
    from heartlock.cli.commands.evaluate import episode_report, tachyarrhythmia_report
    from heartlock.datasets import identify, splits

    records = [record for folder in folders for record in splits.annotated_records(folder)]
    databases = {record: identify.rhythm_database_of(record) or "" for record in records}
    if set(databases.values()) <= {identify.VFDB, identify.CUDB}:
        tachyarrhythmia_report.report(output, evaluation, databases)
        return
    if len(folders) > 1:
        raise InputError("Only vfdb and cudb can be scored together. Give one DIR.")
    sets = splits.SETS
    if set(databases.values()) == {identify.NSRDB}:
        sets = splits.training_and_test(
            {record.name: splits.is_nsrdb_test(record.name) for record in records}
        )
    episode_report.report(output, evaluation.play(output, "all", sets=sets), sets)


@click.command("rhythm")
@common.evaluation_options
@click.argument("others", type=options.FOLDER, nargs=-1, metavar="[DIR]...")
def command(*, evaluation: common.Evaluation, others: tuple[Path, ...], output: Output) -> None:
    """Score episodes, dangerous rhythms, or AF by record.

    DIR holds WFDB records, and their labels decide the scoring:

    \b
    Reference annotations  Episodes by kind, and the rhythm alarm
    vfdb, cudb, or both    VT, flutter and fibrillation
    Challenge 2015         Bedside alarms kept and dismissed, on the test records
    A REFERENCE.csv        AF by record, on the test records
    """
    from heartlock.cli.commands.evaluate import af_report, icu_report
    from heartlock.datasets import icu_alarms, splits

    # A folder that is named twice counts once.
    folders = list({each.resolve(): each for each in (evaluation.folder, *others)}.values())
    if len(folders) == 1 and (evaluation.folder / splits.RHYTHM_LABELS_FILE).exists():
        af_report.report(output, evaluation)
    elif len(folders) == 1 and icu_alarms.holds_alarms(evaluation.folder):
        icu_report.report(output, evaluation)
    else:
        _report_annotated(output, evaluation, folders)
