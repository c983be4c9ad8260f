"""Scores episodes and the rhythm alarm against beat and rhythm annotations."""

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


def _report_alarm(output: Output, played: list[Run]) -> None:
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


def report(output: Output, played: list[Run]) -> None:
    """Prints episode scores by record and by kind, and the alarm's threshold sweep."""
    kinds = {kind.name.lower(): kind for kind in EpisodeKind}
    by_record = {
        run.name: {name: episodes.score(run, kind) for name, kind in kinds.items()}
        for run in played
    }
    output.text(row("Episodes by record", *_HEADINGS))
    for name, scores in by_record.items():
        total = sum(scores.values(), EpisodeScore())
        output.emit("score", row(name, *astuple(total)), record=name, **_fields(scores))
    _report_alarm(output, played)

    for name, members in runs.subsets(played):
        scores = {
            kind: sum((by_record[run.name][kind] for run in members), EpisodeScore())
            for kind in kinds
        }
        hours = sum(run.observed.duration for run in members) / _SECONDS_PER_HOUR
        false = sum(score.false for score in scores.values())
        lines = ["", row(f"Episodes, {name}", *_HEADINGS)]
        lines += [row(kind, *astuple(score)) for kind, score in scores.items()]
        lines.append(f"{false} false in {hours:.1f} hours")
        output.emit(
            "summary" if name == "all" else "subtotal",
            "\n".join(lines),
            set=name,
            records=len(members),
            hours=round(hours, 2),
            **_fields(scores),
            **common.quality_fields([run.observed for run in members]),
        )
