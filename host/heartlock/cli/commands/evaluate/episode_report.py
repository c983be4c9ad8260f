"""Scores episodes and the rhythm alarm against beat and rhythm annotations."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, astuple

from heartlock.cli.commands.evaluate import common
from heartlock.cli.commands.evaluate.common import cell, row
from heartlock.cli.views.output import Output
from heartlock.datasets import splits
from heartlock.evaluation import episodes, rhythm_alarm, runs
from heartlock.evaluation.episodes import EpisodeScore
from heartlock.evaluation.percentages import percent
from heartlock.evaluation.runs import Run
from heartlock.link.messages import EpisodeKind

_SECONDS_PER_HOUR = 3600
_HEADINGS = ("Reference", "Found", "Reported", "False")

Scores = dict[str, EpisodeScore]


def _fields(scores: Scores) -> dict[str, object]:
    return {
        "episodes": {kind: asdict(score) for kind, score in scores.items()},
        "false_episodes": sum(score.false for score in scores.values()),
    }


def report_alarm(output: Output, played: Sequence[Run]) -> None:
    """Prints the rhythm alarm's sensitivity and specificity at each threshold."""
    kept = [run for run in played if run.name not in splits.PREMATURE_RUNS]
    output.text("\n" + row(f"Rhythm alarm, {len(kept)} records", "Se %", "Sp %"))
    for point in rhythm_alarm.sweep(kept):
        output.emit(
            "rhythm_alarm",
            row(f"{point.threshold} bpm", cell(point.sensitivity), cell(point.specificity)),
            records=len(kept),
            threshold_bpm=point.threshold,
            sensitivity=percent(point.sensitivity),
            specificity=percent(point.specificity),
        )


def _scores(played: Sequence[Run]) -> Scores:
    return {
        kind.name.lower(): sum((episodes.score(run, kind) for run in played), EpisodeScore())
        for kind in EpisodeKind
    }


def _hours(played: Sequence[Run]) -> float:
    return sum(run.observed.duration for run in played) / _SECONDS_PER_HOUR


def _ectopic_calls_per_thousand(played: Sequence[Run]) -> float | None:
    """Beats reported as S or V, rightly or not, and in noise too."""
    labels = Counter(label for run in played for label in run.observed.beats.classes)
    return round(1000 * (labels["S"] + labels["V"]) / labels.total(), 2) if labels else None


def record_fields(run: Run) -> dict[str, object]:
    """Returns the JSON fields of one record's episodes."""
    return {"record": run.name, **_fields(_scores([run]))}


def total_fields(title: str, played: Sequence[Run]) -> dict[str, object]:
    """Returns the JSON fields of the episodes and signal quality of a set of records."""
    af = episodes.af_time(played)
    return {
        "set": title,
        "records": len(played),
        "hours": round(_hours(played), 2),
        **_fields(_scores(played)),
        "af_time": {
            "reference_seconds": round(af.reference, 1),
            "sensitivity": percent(af.sensitivity),
            "positive_predictivity": percent(af.predictivity),
        },
        "ectopic_calls_per_thousand": _ectopic_calls_per_thousand(played),
        **common.quality_fields([run.observed for run in played]),
    }


def report(output: Output, played: list[Run], sets: runs.Sets) -> None:
    """Prints episode scores by record and by kind, and the alarm's threshold sweep."""
    output.text(row("Episodes by record", *_HEADINGS))
    for run in played:
        total = sum(_scores([run]).values(), EpisodeScore())
        output.emit("score", row(run.name, *astuple(total)), **record_fields(run))
    report_alarm(output, played)

    for name, members in runs.subsets(played, sets):
        scores = _scores(members)
        false = sum(score.false for score in scores.values())
        lines = ["", row(f"Episodes, {name}", *_HEADINGS)]
        lines += [row(kind, *astuple(score)) for kind, score in scores.items()]
        lines.append(f"{false} false in {_hours(members):.1f} hours")
        af = episodes.af_time(members)
        sensitivity, predictivity = cell(af.sensitivity), cell(af.predictivity)
        lines.append(f"AF by time, outside flutter: Se {sensitivity} %, +P {predictivity} %")
        lines.append(f"S and V calls in a thousand beats: {_ectopic_calls_per_thousand(members)}")
        event = "summary" if name == "all" else "subtotal"
        output.emit(event, "\n".join(lines), **total_fields(name, members))
