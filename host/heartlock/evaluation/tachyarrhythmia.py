"""Scores `vf` and `ventricular_run` episodes against marked VT, flutter and fibrillation."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path

from heartlock.datasets import annotations, tachyarrhythmias
from heartlock.datasets.tachyarrhythmias import Marks
from heartlock.evaluation import spans
from heartlock.evaluation.observation import Observation
from heartlock.evaluation.percentages import ratio
from heartlock.link.messages import EpisodeKind

STRETCH_SECONDS_MIN = 10
LEAD = "0"

# Fast tachycardia and flutter shade into each other, so either kind finds a stretch.
_EITHER_KIND = (EpisodeKind.VF, EpisodeKind.VENTRICULAR_RUN)


@dataclass(frozen=True)
class TachyarrhythmiaScore:
    """Totals over records. A stretch is 10 s or more of unbroken VT, flutter or fibrillation."""

    stretches: int = 0
    found: int = 0
    stretch_seconds: float = 0
    covered_seconds: float = 0  # of the stretches, by either kind
    fibrillation_seconds: float = 0
    fibrillation_covered_seconds: float = 0  # by `vf`
    calm_seconds: float = 0
    false_vf_seconds: float = 0
    delays: tuple[float, ...] = ()  # seconds, for each stretch that was announced

    def __add__(self, other: "TachyarrhythmiaScore") -> "TachyarrhythmiaScore":
        names = [field.name for field in fields(self)]
        return TachyarrhythmiaScore(*(getattr(self, name) + getattr(other, name) for name in names))

    @property
    def found_share(self) -> float | None:
        """The share of the stretches that an episode overlaps."""
        return ratio(self.found, self.stretches)

    @property
    def covered_share(self) -> float | None:
        """The share of the stretches' time that lies in an episode."""
        return ratio(self.covered_seconds, self.stretch_seconds)

    @property
    def fibrillation_share(self) -> float | None:
        """The share of all flutter and fibrillation, however brief, that lies in `vf` episodes."""
        return ratio(self.fibrillation_covered_seconds, self.fibrillation_seconds)

    @property
    def false_vf_share(self) -> float | None:
        """The share of the calm time that lies in `vf` episodes."""
        return ratio(self.false_vf_seconds, self.calm_seconds)

    @property
    def median_delay(self) -> float | None:
        """The median of `delays`. Missed stretches have none."""
        return statistics.median(self.delays) if self.delays else None


def can_be_scored(record: Path) -> bool:
    """Whether the record's marks say where each tachyarrhythmia ends."""
    return not tachyarrhythmias.has_marks_without_ends(annotations.read(record))


def _delays(stretches: Sequence[tuple[float, float]], observed: Observation) -> tuple[float, ...]:
    """An episode that was announced before a stretch began has no delay."""
    announced = [(span[0], observed.first_announced(span, *_EITHER_KIND)) for span in stretches]
    return tuple(max(time - start, 0) for start, time in announced if time is not None)


def score(marks: Marks, observed: Observation) -> TachyarrhythmiaScore:
    """Scores one record."""
    unbroken = spans.merged(marks.tachycardia + marks.fibrillation)
    stretches = [(start, end) for start, end in unbroken if end - start >= STRETCH_SECONDS_MIN]
    either, vf = observed.spans_of(*_EITHER_KIND), observed.spans_of(EpisodeKind.VF)
    return TachyarrhythmiaScore(
        stretches=len(stretches),
        found=sum(spans.overlaps(stretch, either) for stretch in stretches),
        stretch_seconds=spans.length(stretches),
        covered_seconds=spans.shared_length(stretches, either),
        fibrillation_seconds=spans.length(marks.fibrillation),
        fibrillation_covered_seconds=spans.shared_length(marks.fibrillation, vf),
        calm_seconds=spans.length(marks.calm),
        false_vf_seconds=spans.shared_length(marks.calm, vf),
        delays=_delays(stretches, observed),
    )
