"""Scores the firmware as a second opinion on the bedside alarms of the Challenge 2015."""

from collections.abc import Iterable
from dataclasses import dataclass

from heartlock.datasets.icu_alarms import (
    ALARM_AT,
    EVENT_SECONDS,
    PLAYED_FROM,
    Alarm,
    AlarmType,
    EmptyLeadError,
)
from heartlock.devices.client import ProtocolClient
from heartlock.evaluation import spans
from heartlock.evaluation.observation import Observation, observe
from heartlock.evaluation.percentages import ratio
from heartlock.link.messages import EpisodeKind, Monitor

# The challenge's own definitions of its alarms.
SETTINGS = Monitor(pause_ms=4000, bradycardia_bpm=40, tachycardia_bpm=140, run_beats=5)

_MISSED_WEIGHT = 5

_KINDS = {
    AlarmType.ASYSTOLE: (EpisodeKind.PAUSE,),
    AlarmType.BRADYCARDIA: (EpisodeKind.BRADYCARDIA,),
    AlarmType.TACHYCARDIA: (EpisodeKind.TACHYCARDIA,),
    AlarmType.VENTRICULAR_TACHYCARDIA: (EpisodeKind.VENTRICULAR_RUN, EpisodeKind.VF),
    AlarmType.FIBRILLATION: (EpisodeKind.VF,),
}


@dataclass(frozen=True)
class AlarmScore:
    """Counts of alarms, by the experts' verdict and the firmware's."""

    true_kept: int
    true_missed: int
    false_kept: int
    false_dismissed: int

    @classmethod
    def of(cls, verdicts: Iterable[tuple[bool, bool]]) -> "AlarmScore":
        """Counts pairs of whether an alarm is true and whether the firmware kept it."""
        pairs = list(verdicts)
        return cls(
            true_kept=pairs.count((True, True)),
            true_missed=pairs.count((True, False)),
            false_kept=pairs.count((False, True)),
            false_dismissed=pairs.count((False, False)),
        )

    @property
    def score(self) -> float | None:
        """The challenge's score, from 0 to 1: accuracy, with a missed alarm counted as five."""
        right = self.true_kept + self.false_dismissed
        return ratio(right, right + self.false_kept + _MISSED_WEIGHT * self.true_missed)

    @property
    def true_kept_share(self) -> float | None:
        """The share of the true alarms that the firmware raised too."""
        return ratio(self.true_kept, self.true_kept + self.true_missed)

    @property
    def false_dismissed_share(self) -> float | None:
        """The share of the false alarms that the firmware did not raise."""
        return ratio(self.false_dismissed, self.false_dismissed + self.false_kept)


def stands(alarm_type: AlarmType, observed: Observation) -> bool:
    """Whether an episode of the alarm's kind touches the last 16 s of the two minutes played."""
    end = ALARM_AT - PLAYED_FROM
    return spans.overlaps((end - EVENT_SECONDS, end), observed.spans_of(*_KINDS[alarm_type]))


def is_kept(device: ProtocolClient, alarm: Alarm) -> bool:
    """Whether the device raises the alarm too. An empty lead raises none."""
    try:
        samples = alarm.samples()
    except EmptyLeadError:
        return False
    return stands(alarm.type, observe(device, samples, SETTINGS))
