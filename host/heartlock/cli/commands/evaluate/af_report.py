"""Scores AF detection by record. A record counts as AF if it has an `af` episode."""

from collections import defaultdict
from pathlib import Path

from heartlock.cli.commands.evaluate import common
from heartlock.cli.commands.evaluate.common import cell, row
from heartlock.cli.views.output import Output
from heartlock.datasets import splits
from heartlock.errors import InputError
from heartlock.evaluation import runs
from heartlock.evaluation.ec57 import Score
from heartlock.evaluation.observation import Observation, observe
from heartlock.evaluation.percentages import percent
from heartlock.link.messages import EpisodeKind
from heartlock.records import recording
from heartlock.util.progress import tracked

_AF = "A"
_NORMAL = "N"
_F1_DECIMALS = 3


def _has_af(observation: Observation) -> bool:
    return any(kind is EpisodeKind.AF for kind, _ in observation.episodes)


def _labels(folder: Path, records: str | None) -> dict[Path, str]:
    labelled = splits.labelled_records(folder)
    labels = {each.record: each.label for each in labelled if records or each.is_for_testing}
    if not labels:
        raise InputError(f"{folder} has no test records. `--records all` scores the others.")
    return {record: labels[record] for record in runs.choose(list(labels), records or "all")}


def _play(output: Output, evaluation: common.Evaluation) -> dict[str, list[Observation]]:
    labels = _labels(evaluation.folder, evaluation.records)
    selection = recording.Selection(channel=evaluation.channel)
    by_label: dict[str, list[Observation]] = defaultdict(list)
    with evaluation.fresh_device(output) as device:
        for record, label in tracked(list(labels.items()), f"Playing {len(labels)} records"):
            observation = observe(device, recording.read(record, selection).samples)
            by_label[label].append(observation)
            output.emit("score", None, record=record.name, label=label, af=_has_af(observation))
    return by_label


def report(output: Output, evaluation: common.Evaluation) -> None:
    """Streams each labelled record, and prints the confusion table and F1."""
    by_label = _play(output, evaluation)
    output.text(row("Label", "Records", "With AF", "Noisy %", "Unread. %"))
    called = {label: sum(map(_has_af, group)) for label, group in by_label.items()}
    confusion = {}
    for label, group in sorted(by_label.items()):
        shares = common.quality_shares(group)
        cells = (len(group), called[label], cell(shares["noisy"]), cell(shares["unreadable"]))
        output.text(row(label, *cells))
        confusion[label] = {"records": len(group), "af": called[label]} | common.quality_fields(
            group
        )

    true = called.get(_AF, 0)
    score = Score(true, len(by_label[_AF]) - true, sum(called.values()) - true)
    f1 = round(2 * true / (2 * true + score.missed + score.false or 1), _F1_DECIMALS)
    normal_share = called[_NORMAL] / len(by_label[_NORMAL]) if _NORMAL in called else None
    output.emit(
        "summary",
        f"AF against the rest: F1 {f1}, Se {cell(score.sensitivity)} %, "
        f"+P {cell(score.predictivity)} %. Normal records with AF: {cell(normal_share)} %.",
        f1=f1,
        **common.score_fields(score),
        normal_with_af_percent=percent(normal_share),
        confusion=confusion,
    )
