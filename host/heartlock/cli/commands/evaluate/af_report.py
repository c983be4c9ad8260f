"""Scores records that have one label each. A record counts as AF if it has an `af` episode."""

from collections import Counter, defaultdict
from pathlib import Path

from heartlock.cli.commands.evaluate import common
from heartlock.cli.commands.evaluate.common import cell, row
from heartlock.cli.views.output import Output
from heartlock.datasets import splits
from heartlock.datasets.splits import AF_LABEL, NORMAL_LABEL
from heartlock.errors import InputError
from heartlock.evaluation import episodes, runs
from heartlock.evaluation.ec57 import Score
from heartlock.evaluation.observation import Observation, observe
from heartlock.evaluation.percentages import percent
from heartlock.link.messages import EpisodeKind
from heartlock.records import recording
from heartlock.util.progress import tracked

_F1_DECIMALS = 3


def _has_af(observation: Observation) -> bool:
    return any(kind is EpisodeKind.AF for kind, _ in observation.episodes)


def _labels(folder: Path, records: str | None) -> dict[Path, str]:
    labelled = splits.labelled_records(folder)
    if not labelled:
        raise InputError(f"{folder / splits.RHYTHM_LABELS_FILE} labels no records.")
    labels = {each.record: each.label for each in labelled}
    sets = splits.training_and_test({each.record.name: each.is_for_testing for each in labelled})
    chosen = runs.choose(list(labels), records or splits.TEST, sets)
    return {record: labels[record] for record in chosen}


def _play(output: Output, evaluation: common.Evaluation) -> dict[str, list[Observation]]:
    labels = _labels(evaluation.folder, evaluation.records)
    selection = recording.Selection(channel=evaluation.channel)
    by_label: dict[str, list[Observation]] = defaultdict(list)
    with evaluation.fresh_device(output) as device:
        for record, label in tracked(list(labels.items()), f"Playing {len(labels)} records"):
            observation = observe(device, recording.read(record, selection).samples)
            by_label[label].append(observation)
            counts = Counter(kind.name.lower() for kind, _ in observation.episodes)
            has_af = _has_af(observation)
            output.emit("score", None, record=record.name, label=label, af=has_af, reported=counts)
    return by_label


def _report_episodes(output: Output, by_label: dict[str, list[Observation]]) -> dict[str, object]:
    """Prints the episodes of each kind, and returns them as JSON fields."""
    output.text("\n" + row("Episodes", "Reported", "False"))
    by_kind = {}
    for kind in EpisodeKind:
        counts = {
            label: sum(len(each.spans_of(kind)) for each in group)
            for label, group in by_label.items()
        }
        reported = sum(counts.values())
        false = sum(count for label, count in counts.items() if episodes.rules_out(label, kind))
        output.text(row(kind.name.lower(), reported, false))
        by_kind[kind.name.lower()] = {"reported": reported, "false": false}
    return {"episodes": by_kind, "false_episodes": sum(each["false"] for each in by_kind.values())}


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

    episode_fields = _report_episodes(output, by_label)

    true = called.get(AF_LABEL, 0)
    score = Score(true, len(by_label[AF_LABEL]) - true, sum(called.values()) - true)
    f1 = round(2 * true / (2 * true + score.missed + score.false or 1), _F1_DECIMALS)
    normal_share = (
        called[NORMAL_LABEL] / len(by_label[NORMAL_LABEL]) if NORMAL_LABEL in called else None
    )
    output.emit(
        "summary",
        f"\nAF against the rest: F1 {f1}, Se {cell(score.sensitivity)} %, "
        f"+P {cell(score.predictivity)} %. Normal records with AF: {cell(normal_share)} %.",
        f1=f1,
        **common.score_fields(score),
        normal_with_af_percent=percent(normal_share),
        confusion=confusion,
        **episode_fields,
    )
