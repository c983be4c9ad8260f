"""Scores the bedside alarms of the Challenge 2015."""

from dataclasses import asdict, astuple, replace

from heartlock.cli.commands.evaluate import common
from heartlock.cli.commands.evaluate.common import cell, row
from heartlock.cli.views.output import Output
from heartlock.datasets import icu_alarms, splits
from heartlock.datasets.icu_alarms import Alarm, AlarmType
from heartlock.evaluation import icu_score, runs
from heartlock.evaluation.icu_score import AlarmScore
from heartlock.evaluation.percentages import percent
from heartlock.util.progress import tracked

_HEADINGS = ("True kept", "Missed", "False kept", "Dismissed", "Kept %", "Score")

Kept = dict[Alarm, bool]  # whether the firmware raised each alarm too


def _chosen(evaluation: common.Evaluation) -> list[Alarm]:
    alarms = {alarm.record: alarm for alarm in icu_alarms.read_all(evaluation.folder)}
    sets = splits.training_and_test(
        {record.name: not alarm.is_for_training for record, alarm in alarms.items()}
    )
    records = runs.choose(list(alarms), evaluation.records or splits.TEST, sets)
    return [replace(alarms[each], lead=evaluation.channel or alarms[each].lead) for each in records]


def _play(output: Output, evaluation: common.Evaluation) -> Kept:
    alarms, kept = _chosen(evaluation), {}
    with evaluation.fresh_device(output) as device:
        for alarm in tracked(alarms, f"Playing {len(alarms)} records"):
            kept[alarm] = icu_score.is_kept(device, alarm)
            output.emit(
                "score",
                None,
                record=alarm.record.name,
                alarm=alarm.type.name.lower(),
                true=alarm.is_true,
                kept=kept[alarm],
            )
    return kept


def _score(kept: Kept, *types: AlarmType) -> AlarmScore:
    return AlarmScore.of((alarm.is_true, kept[alarm]) for alarm in kept if alarm.type in types)


def _fields(score: AlarmScore) -> dict[str, object]:
    return asdict(score) | {
        "score": percent(score.score),
        "true_kept_percent": percent(score.true_kept_share),
        "false_dismissed_percent": percent(score.false_dismissed_share),
    }


def _report_set(output: Output, event: str, title: str, kept: Kept) -> None:
    by_type = {each.name.lower(): _score(kept, each) for each in AlarmType}
    total = _score(kept, *AlarmType)
    lines = ["", row(f"Alarms, {title}", *_HEADINGS)]
    lines += [
        row(name, *astuple(score), cell(score.true_kept_share), cell(score.score))
        for name, score in [*by_type.items(), ("Total", total)]
    ]
    training = sum(alarm.is_for_training for alarm in kept)
    if training:
        lines.append(f"Note: the `vf` recipe trains on {training} of these {len(kept)} records.")
    output.emit(
        event,
        "\n".join(lines),
        set=title,
        records=len(kept),
        training_records=training,
        **_fields(total),
        alarms={name: _fields(score) for name, score in by_type.items()},
    )


def report(output: Output, evaluation: common.Evaluation) -> None:
    """Streams each record, and prints the scores by alarm type, with the two splits apart."""
    kept = _play(output, evaluation)
    by_split: dict[str, Kept] = {}
    for alarm, is_kept in kept.items():
        split = splits.TRAINING if alarm.is_for_training else splits.TEST
        by_split.setdefault(split, {})[alarm] = is_kept
    if len(by_split) == 1:
        _report_set(output, "summary", next(iter(by_split)), kept)
        return
    for split in (splits.TRAINING, splits.TEST):
        _report_set(output, "subtotal", split, by_split[split])
    _report_set(output, "summary", "all", kept)
