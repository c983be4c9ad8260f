"""Options and table cells that the evaluations share."""

import functools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from heartlock.cli import options
from heartlock.cli.views.output import Output
from heartlock.evaluation.percentages import PERCENT_DECIMALS, percent

if TYPE_CHECKING:
    from heartlock.devices.client import ProtocolClient
    from heartlock.evaluation.ec57 import Score
    from heartlock.evaluation.observation import Observation
    from heartlock.evaluation.runs import Run, Sets

_RECORDS_HELP = "Which to score. The sets are ds1 and ds2, or training and test."


@dataclass(frozen=True)
class Evaluation:
    """The options that the QRS, beat and rhythm evaluations share."""

    folder: Path
    records: str | None
    channel: str | None
    device: str
    models: tuple[str, ...]

    @contextmanager
    def fresh_device(self, output: Output) -> Iterator["ProtocolClient"]:
        """Connects to the device. A native or emulated one starts erased."""
        with options.Target(self.device, None, self.models).connect(fresh=True) as connection:
            output.device(connection)
            yield connection.device

    def play(
        self,
        output: Output,
        by_default: str,
        *,
        with_peers: bool = False,
        sets: "Sets | None" = None,
    ) -> list["Run"]:
        """Streams the records that --records names, or else the set named `by_default`."""
        from heartlock.datasets import splits
        from heartlock.evaluation import runs

        available = splits.annotated_records(self.folder)
        chosen = runs.choose(available, self.records or by_default, sets or splits.SETS)
        with self.fresh_device(output) as device:
            return runs.play(device, chosen, self.channel, with_peers=with_peers)


def evaluation_options(callback: options.Callback) -> options.Callback:
    """Adds the folder and the shared options, and passes them on as `evaluation` and `output`."""

    @functools.wraps(callback)
    def gather(**arguments: Any) -> Any:
        chosen = Evaluation(
            **{field.name: arguments.pop(field.name) for field in fields(Evaluation)}
        )
        return callback(evaluation=chosen, **arguments)

    return options.with_options(
        gather,
        [
            click.argument("folder", type=options.FOLDER, metavar="DIR"),
            click.option("--records", metavar="all|SET|NAME,...", help=_RECORDS_HELP),
            click.option("--channel", help="A name, or a number from 0. By default MLII."),
            click.option(
                "--device", default="native", metavar="native|emu|PORT", help="By default native."
            ),
            options.models,
            options.output,
        ],
    )


def cell(share: float | None) -> str:
    """Formats a fraction as a percentage, or None as a dash."""
    return "-" if share is None else f"{100 * share:.{PERCENT_DECIMALS}f}"


def row(title: str, *cells: object) -> str:
    """Formats one row of a fixed-width table."""
    return f"{title:<24}" + "".join(f"{value!s:>11}" for value in cells)


def score_fields(score: "Score") -> dict[str, object]:
    """Returns a score's JSON fields: counts, and rates in percent."""
    return {
        "true": score.true,
        "missed": score.missed,
        "false": score.false,
        "sensitivity": percent(score.sensitivity),
        "positive_predictivity": percent(score.predictivity),
    }


def quality_shares(observations: Sequence["Observation"]) -> dict[str, float]:
    """Returns the fraction of the total time spent in each quality state."""
    total = sum(each.duration for each in observations) or 1
    return {
        state.name.lower(): sum(each.seconds_in[state] for each in observations) / total
        for state in observations[0].seconds_in
    }


def quality_fields(observations: Sequence["Observation"]) -> dict[str, float | None]:
    """Returns `quality_shares` as JSON fields, in percent."""
    return {
        f"{name}_percent": percent(share) for name, share in quality_shares(observations).items()
    }
