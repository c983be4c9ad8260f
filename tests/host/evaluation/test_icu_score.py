import pytest

from heartlock.datasets.icu_alarms import AlarmType
from heartlock.evaluation.icu_score import AlarmScore, stands
from heartlock.link.messages import EpisodeKind
from host.evaluation.observations import observed


def test_a_missed_true_alarm_weighs_five():
    verdicts = [(True, True)] * 6 + [(True, False)] * 2 + [(False, True)] + [(False, False)] * 3
    result = AlarmScore.of(verdicts)
    assert result.score == 9 / (9 + 1 + 10)
    assert (result.true_kept_share, result.false_dismissed_share) == (6 / 8, 3 / 4)
    assert AlarmScore.of([]).score is None


@pytest.mark.parametrize(
    ("alarm", "kinds"),
    [
        (AlarmType.ASYSTOLE, {"PAUSE"}),
        (AlarmType.BRADYCARDIA, {"BRADYCARDIA"}),
        (AlarmType.TACHYCARDIA, {"TACHYCARDIA"}),
        (AlarmType.VENTRICULAR_TACHYCARDIA, {"VENTRICULAR_RUN", "VF"}),
        (AlarmType.FIBRILLATION, {"VF"}),
    ],
)
def test_the_kinds_that_keep_an_alarm(alarm, kinds):
    assert {kind.name for kind in EpisodeKind if stands(alarm, observed((kind, 110, 115)))} == kinds


@pytest.mark.parametrize(("end", "expected"), [(103.9, False), (104, True), (120, True)])
def test_an_episode_must_touch_the_last_16_seconds(end, expected):
    assert stands(AlarmType.ASYSTOLE, observed((EpisodeKind.PAUSE, 90, end))) == expected
