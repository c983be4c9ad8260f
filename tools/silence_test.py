"""Splices silences of 8 to 300 s into real ECG, and scores the firmware's pauses.

    python tools/silence_test.py DATA/mitdb --records ds2 --noise DATA/nstdb/bw

Tune on ds1 only. The summary is for the noise at its recorded size, if that is among the sizes.
"""

from collections.abc import Sequence
from pathlib import Path

import click

from heartlock.cli import options
from heartlock.cli.commands.evaluate.common import cell, row
from heartlock.cli.views.output import Output
from heartlock.datasets import splits
from heartlock.devices.connect import NATIVE, connect
from heartlock.errors import HeartlockError, InputError
from heartlock.evaluation import runs, silences
from heartlock.evaluation.percentages import percent
from heartlock.evaluation.silences import Condition, Trial
from heartlock.util.progress import tracked

_RECORDED_SIZE = 1.0
_SIZES = (0.0, 0.5, _RECORDED_SIZE, 2.0)


def _total(output: Output, event: str, title: str, trials: Sequence[Trial], **keys: object) -> None:
    outcomes = [trial.outcome for trial in trials]
    counts = {
        "whole_percent": sum(each.is_whole for each in outcomes),
        "announced_percent": sum(each.is_announced for each in outcomes),
        "both_percent": sum(each.is_whole and each.is_announced for each in outcomes),
    }
    shares = {name: count / len(trials) for name, count in counts.items()}
    text = row(title, len(trials), *map(cell, shares.values()))
    percents = {name: percent(share) for name, share in shares.items()}
    output.emit(event, text, **keys, silences=len(trials), **percents)


def _report(output: Output, trials: list[Trial], sizes: Sequence[float]) -> None:
    for trial in trials:
        output.emit(
            "score",
            None,
            record=trial.record,
            at=round(trial.at, 2),
            seconds=round(trial.seconds, 2),
            noise_size=trial.condition.noise_size,
            p_waves=trial.condition.has_p_waves,
            whole=trial.outcome.is_whole,
            delay=trial.outcome.delay and round(trial.outcome.delay, 2),
        )
    output.text(row("Noise", "Silences", "Whole %", "In 6 s %", "Both %"))
    for each in dict.fromkeys(trial.condition for trial in trials):
        title = f"x {each.noise_size:g}" + (", P waves" if each.has_p_waves else "")
        members = [trial for trial in trials if trial.condition == each]
        keys = {"noise_size": each.noise_size, "p_waves": each.has_p_waves}
        _total(output, "subtotal", title, members, **keys)
    size = _RECORDED_SIZE if _RECORDED_SIZE in sizes else sizes[0]
    members = [trial for trial in trials if trial.condition.noise_size == size]
    _total(output, "summary", f"Total, x {size:g}", members, noise_size=size)


@click.command(help=__doc__)
@click.argument("folder", type=options.FOLDER, metavar="DIR")
@click.option("--records", required=True, metavar="all|ds1|ds2|NAME,...", help="Which to cut.")
@click.option("--noise", required=True, type=options.PATH, metavar="RECORD", help="nstdb's bw.")
@click.option(
    "--size",
    "sizes",
    type=click.FloatRange(0, 100),
    multiple=True,
    default=_SIZES,
    show_default=True,
    help="Of the noise, times its recorded size. May be repeated.",
)
@click.option("--per-record", type=click.IntRange(1), default=5, show_default=True)
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True)
@options.models
@options.output
def main(  # noqa: PLR0913
    *,
    folder: Path,
    records: str,
    noise: Path,
    sizes: tuple[float, ...],
    per_record: int,
    seed: int,
    models: tuple[str, ...],
    output: Output,
) -> None:
    """Plays each silence under every size of noise, with and without P waves."""
    conditions = [Condition(size, has_p) for size in sorted({*sizes}) for has_p in (False, True)]
    try:
        chosen = runs.choose(splits.annotated_records(folder), records)
        test = silences.SilenceTest(silences.Noise(noise), conditions, per_record, seed)
        with connect(NATIVE, None, models, fresh=True) as connection:
            trials = [
                trial
                for record in tracked(chosen, f"Splicing {len(chosen)} records")
                for trial in test.run(connection.device, record)
            ]
        if not trials:
            raise InputError("No record has normal beats, 30 s from its start, to cut between.")
    except HeartlockError as error:
        raise click.ClickException(str(error)) from error
    _report(output, trials, sizes)


if __name__ == "__main__":
    main()
