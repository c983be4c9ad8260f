import numpy as np
import pytest
from scipy.signal import find_peaks

from heartlock.evaluation import silences
from heartlock.link.messages import EpisodeKind
from heartlock.samples import RATE
from host.evaluation.observations import observed
from support import waveforms

PAUSE = EpisodeKind.PAUSE


@pytest.mark.parametrize(
    ("reported", "is_whole", "is_announced"),
    [
        ([(PAUSE, 29, 51, 36)], True, True),
        ([(PAUSE, 30, 50, 36.1)], True, False),
        ([(PAUSE, 30, 50)], True, False),
        ([(PAUSE, 31.1, 50, 35)], False, True),
        ([(PAUSE, 30, 48.9, 34)], False, True),
        ([(PAUSE, 30, 40, 34), (PAUSE, 40, 50, 44)], False, True),
        ([(PAUSE, 26, 30, 29.5), (PAUSE, 30, 50, 37)], True, False),
        ([(EpisodeKind.BRADYCARDIA, 30, 50, 34)], False, False),
    ],
)
def test_a_silence_is_one_pause_announced_within_six_seconds(reported, is_whole, is_announced):
    outcome = silences.judge((30, 50), observed(*reported))
    assert (outcome.is_whole, outcome.is_announced) == (is_whole, is_announced)


def test_a_splice_keeps_every_wave_and_continues_the_p_waves():
    times = waveforms.steady(20)
    ecg = waveforms.synthetic(times).astype(float)
    beats = [time / RATE for time in times]
    spliced = silences.splice(ecg, beats[:10], beats[10], 8.8)

    assert spliced.silence == pytest.approx((beats[9], beats[9] + 8.8))
    r_peaks, _ = find_peaks(spliced.ecg, height=500)
    assert r_peaks.tolist() == times[:10] + [time + 8 * RATE for time in times[10:]]
    assert np.ptp(spliced.ecg[times[9] + 110 : r_peaks[10] - 70]) == 0

    p_peaks, found = find_peaks(spliced.ecg + spliced.p_waves, height=(60, 200))
    assert p_peaks.tolist() == [time - 40 for time in waveforms.steady(30)]
    assert found["peak_heights"] == pytest.approx(120, abs=2)
