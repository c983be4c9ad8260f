"""The detector on rhythms and signals that are rare in the databases."""

import numpy as np
import pytest

from heartlock.datasets import aami
from heartlock.evaluation import ec57
from heartlock.link import messages
from heartlock.samples import RATE
from support import harness, waveforms


def score(samples, times, start=0):
    beats = [np.array(each) / RATE for each in (times, harness.beat_times(samples))]
    return ec57.compare(
        *(aami.Beats(each, "N" * len(each)) for each in beats), RATE, start=start
    ).detection()


def perfect(times):
    return ec57.Score(len(times), 0, 0)


@pytest.fixture(scope="module")
def real(regular):
    samples = regular[: waveforms.seconds(60)]
    return samples / np.ptp(samples[:500]), harness.beat_times(samples)


@pytest.mark.parametrize("microvolts", [100, 300, 5000, -100, -5000])
def test_any_amplitude_and_polarity(real, microvolts):
    unit, times = real
    assert score(unit * microvolts, times) == perfect(times)


@pytest.mark.parametrize("bpm", [30, 45, 100, 150, 200, 240])
def test_any_rate(bpm):
    times = waveforms.steady(60, round(60 * RATE / bpm))
    pace = min(1, np.sqrt(70 / bpm))
    waves = [
        (offset * (pace if abs(offset) > 0.1 else 1), width, height)
        for offset, width, height in waveforms.NORMAL
    ]
    assert score(waveforms.synthetic(times, waves=waves, hiss=8), times) == perfect(times)


SHAPES = {
    "tall T": [*waveforms.NORMAL[:-1], (0.26, 0.04, 1300)],
    "tall inverted T": [*waveforms.NORMAL[:-1], (0.26, 0.045, -1200)],
    "tall P": [(-0.2, 0.018, 350), (0, 0.022, -700), (0.24, 0.05, 200)],
    "wide": waveforms.VENTRICULAR,
    "notched": [(-0.03, 0.02, 900), (0.03, 0.02, 1000), (0.3, 0.06, -400)],
    "paced": [(-0.06, 0.003, 3000), *waveforms.VENTRICULAR],
    "paced twice": [(-0.22, 0.002, 800), (-0.06, 0.003, 2000), *waveforms.VENTRICULAR],
}


@pytest.mark.parametrize("shape", SHAPES)
def test_any_shape(shape):
    times = waveforms.steady(60, 215)
    assert score(
        waveforms.synthetic(times, waves=SHAPES[shape], hiss=8), times, start=1
    ) == perfect(times[1:])


@pytest.mark.parametrize("microvolts", [5000, 15_000, -300_000])
@pytest.mark.parametrize("start", [0, 5000])
@pytest.mark.parametrize("kind", ["step", "burst"])
def test_back_within_3_s_of_a_large_artefact(real, microvolts, start, kind):
    unit, times = real
    samples = unit * 1000
    if kind == "step":
        samples[start + RATE :] += microvolts
    else:
        samples[start : start + RATE] += microvolts * np.sin(np.arange(RATE) / 4)
    found, settled = harness.beat_times(samples), start + 4 * RATE
    np.testing.assert_allclose(found[found > settled], times[times > settled], atol=2)


@pytest.mark.parametrize("gain", [0.2, 5])
def test_back_within_3_s_of_a_change_of_gain(real, gain):
    unit, times = real
    samples = (unit - np.median(unit)) * 1000 * np.where(np.arange(len(unit)) < 5000, 1, gain)
    found, settled = harness.beat_times(samples), 5000 + 3 * RATE
    np.testing.assert_allclose(found[found > settled], times[times > settled], atol=2)


def test_every_beat_is_reported_within_3_s(arrhythmia):
    samples = np.concatenate(
        [arrhythmia[:7500], waveforms.synthetic(waveforms.steady(10, 500), hiss=8)]
    )
    device = harness.device()
    device.samples_per_request = 1
    sent = [0]
    events = device.run(messages.Monitor(), samples, sent.append)
    delays = [sent[-1] + 1 - event.time for event in events if isinstance(event, messages.Beat)]
    assert len(delays) > 55
    assert max(delays) <= 3 * RATE
