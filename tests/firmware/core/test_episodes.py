import itertools

import numpy as np
import pytest

from heartlock.link.messages import Beat, Episode, EpisodeKind, Summary
from heartlock.samples import GAP
from support import harness, waveforms

REST = 200


def heart(intervals, labels=None, waves=waveforms.NORMAL):
    times = np.cumsum([100, *intervals]).tolist()
    shapes = [
        waveforms.VENTRICULAR if label == "V" else waves for label in labels or "N" * len(times)
    ]
    return times, waveforms.synthetic(times, times[-1] + 150, shapes, hiss=8)


def episodes(samples, **settings):
    found = harness.only(Episode, harness.monitor(samples, **settings))
    return [(EpisodeKind(each.kind).name, each.start, each.end) for each in found]


def near(kind, start, end):
    return kind, pytest.approx(start, abs=3), pytest.approx(end, abs=3)


def test_a_regular_heart_has_none(regular):
    assert episodes(regular) == []


def test_pause():
    times, samples = heart([REST] * 20 + [900] + [REST] * 20)
    assert episodes(samples) == [near("PAUSE", times[20], times[21])]
    assert episodes(samples, pause_ms=3700) == []
    samples[times[20] + 400] = GAP
    assert episodes(samples) == []


def test_a_recording_that_ends_in_a_pause():
    times = waveforms.steady(20)
    samples = waveforms.synthetic(times, times[-1] + 1500, hiss=8)
    assert episodes(samples) == [near("PAUSE", times[-1], len(samples))]


def test_an_overloaded_amplifier_is_no_pause():
    times, samples = heart([REST] * 20 + [1200] + [REST] * 20)
    rise = np.arange(len(samples) - times[20] - 100)
    samples[times[20] + 100 :] += (6000 * (np.exp(-rise / 300) - np.exp(-rise / 30))).astype(
        np.int32
    )
    assert episodes(samples) == []


@pytest.mark.parametrize(
    ("kind", "interval", "lenient"),
    [("BRADYCARDIA", 375, {"bradycardia_bpm": 39}), ("TACHYCARDIA", 110, {"tachycardia_bpm": 140})],
)
def test_rate(kind, interval, lenient):
    # A sudden rise would be a supraventricular run as well.
    before = np.linspace(REST, min(REST, interval + 20), 20).astype(int).tolist()
    times, samples = heart(before + [interval] * 30 + [REST] * 20)
    assert episodes(samples) == [near(kind, times[20], times[50])]
    assert episodes(samples, **lenient) == []
    assert episodes(samples[: times[40] + 50]) == [near(kind, times[20], times[40])]


def test_a_ventricular_run_but_not_a_couplet():
    labels = "N" * 21 + "VV" + "N" * 20 + "VVVV" + "N" * 10
    pairs = itertools.pairwise(labels)
    intervals = [125 if now == "V" else 275 if before == "V" else REST for before, now in pairs]
    times, samples = heart(intervals, labels)
    assert (
        "".join(chr(beat.label) for beat in harness.only(Beat, harness.monitor(samples))) == labels
    )
    assert episodes(samples) == [near("VENTRICULAR_RUN", times[43], times[46])]
    assert len(episodes(samples, run_beats=2)) == 2


def test_bigeminy():
    labels = "N" * 21 + "VN" * 6 + "N" * 10
    times, samples = heart([REST] * 20 + [130, 270] * 6 + [REST] * 10, labels)
    assert episodes(samples) == [near("BIGEMINY", times[21], times[31])]
    assert episodes(samples, bigeminy_cycles=7) == []


def test_af_has_a_start_and_an_end():
    random = np.random.default_rng(0)
    times = np.cumsum(
        [100] + [REST] * 80 + random.integers(115, 240, 150).tolist() + [REST] * 100
    ).tolist()
    waves = [
        waveforms.NORMAL[1:] if 80 < beat <= 230 else waveforms.NORMAL for beat in range(len(times))
    ]
    samples = waveforms.synthetic(times, waves=waves, hiss=8)
    phase = np.cumsum(random.normal(6.5, 8, times[230] - times[80])) * 2 * np.pi / 250
    samples[times[80] : times[230]] += (40 * np.sin(phase)).astype(np.int32)

    *early_runs, (kind, start, end) = episodes(samples)
    assert kind == "AF"
    assert all(name == "SVT" and last < times[110] for name, _, last in early_runs)
    assert abs(start - times[80]) < waveforms.seconds(3)
    assert abs(end - times[230]) < waveforms.seconds(3)


def test_heart_rate_and_variability_leave_out_ectopic_beats():
    normal = np.rint(REST + 12 * np.sin(np.arange(80) * 0.9)).astype(int).tolist()
    intervals = [*normal[:40], 130, 270, *normal[40:]]
    _, samples = heart(intervals, "N" * 41 + "V" + "N" * 41)
    (summary,) = harness.only(Summary, harness.monitor(samples))
    changes = np.concatenate([np.diff(normal[:40]), np.diff(normal[40:])])
    assert summary.normal_intervals == 80
    assert summary.heart_rate / 16 == pytest.approx(15_000 / np.mean(intervals), abs=0.05)
    assert summary.sdnn / 16 == pytest.approx(4 * np.std(normal, ddof=1), abs=0.1)
    assert summary.rmssd / 16 == pytest.approx(4 * np.sqrt(np.mean(changes**2)), abs=0.1)
