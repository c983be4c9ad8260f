"""VF, sustained VT, asystole and extreme rates, spliced into a real person's ECG."""

import itertools

import numpy as np
import pytest

from heartlock.link.messages import (
    BPM_ONE,
    Beat,
    Episode,
    EpisodeKind,
    Onset,
    Quality,
    QualityState,
    Summary,
)
from heartlock.samples import GAP, LEAD_OFF, RATE
from support import harness, waveforms
from support.waveforms import seconds

T_END = 100  # samples after R
P_WAVE = np.arange(-60, -15)


@pytest.fixture(scope="module")
def sinus(regular):
    """About 30 s that start before a P wave and end after a T wave, and their R peaks."""
    times = harness.beat_times(regular[: seconds(34)])
    start, end = times[2] + T_END, times[-2] + T_END
    samples = 4.0 * regular[start:end]  # to a usual 1 mV
    return samples - np.linspace(samples[0], samples[-1], len(samples)), times[3:-1] - start


@pytest.fixture(scope="module")
def ventricular_beat(arrhythmia):
    """The median of the sample recording's V beats, from onset to the end of the T wave."""
    beats = harness.only(Beat, harness.monitor(arrhythmia))
    times = [
        beat.time
        for beat, after in itertools.pairwise(beats)
        if chr(beat.label) == "V" and after.interval > 140
    ]
    cuts = arrhythmia[np.array(times)[:, None] + np.arange(-25, 110)]
    return np.median(cuts - cuts[:, :1], axis=0)


def tachycardia(beat, bpm, length):
    cycle = np.interp(np.linspace(0, len(beat) - 1, round(60 * RATE / bpm)), range(len(beat)), beat)
    cycle -= np.linspace(cycle[0], cycle[-1], len(cycle))
    return np.tile(cycle, round(length * bpm / 60))


def fibrillation(microvolts_rms, length):
    time = np.arange(seconds(length)) / RATE
    waves = [(4.3, 0.6), (5.1, 1), (5.6, 0.7), (6.7, 0.3), (10.2, 0.1)]
    values = sum(size * np.sin(2 * np.pi * hertz * time + hertz) for hertz, size in waves)
    return values * microvolts_rms / values.std()


def play(*parts, added=0, **settings):
    values = np.concatenate(parts)
    hiss = np.random.default_rng(0).normal(0, 6, len(values))
    is_mark = values < GAP / 2
    return harness.monitor(np.where(is_mark, values, np.rint(values + hiss + added)), **settings)


def of_kind(events, kind):
    return [each for each in harness.only(Episode, events) if each.kind == kind]


def spans(events, kind):
    return [(each.start / RATE, each.end / RATE) for each in of_kind(events, kind)]


def about(start, end, margin=1.5):
    return pytest.approx((start / RATE, end / RATE), abs=margin)


def announced(events, kind):
    return next(each.time for each in harness.only(Onset, events) if each.kind == kind)


def seconds_not_good(events, length):
    changes = harness.only(Quality, events)
    ends = [each.time for each in changes[1:]] + [length]
    pairs = zip(changes, ends, strict=True)
    return sum(end - each.time for each, end in pairs if each.state != QualityState.GOOD) / RATE


@pytest.mark.parametrize("microvolts", [80, 200, 600])
def test_fibrillation_is_one_episode_with_no_beats_and_no_pause(sinus, microvolts):
    before, vf = sinus[0], fibrillation(microvolts, 60)
    events = play(before, vf, before)
    start, end = len(before), len(before) + len(vf)
    (episode,) = of_kind(events, EpisodeKind.VF)
    assert spans(events, EpisodeKind.VF) == [about(start, end, 2.5)]
    assert episode.heart_rate == 0
    assert announced(events, EpisodeKind.VF) < start + seconds(8)
    assert of_kind(events, EpisodeKind.PAUSE) == []
    assert not [
        each for each in harness.only(Beat, events) if start + seconds(8) < each.time < end - RATE
    ]
    assert (
        len([each for each in harness.only(Beat, events) if each.time > end]) >= len(sinus[1]) - 2
    )
    assert seconds_not_good(events, end + len(before)) < 8


def test_a_recording_that_is_all_fibrillation():
    vf = fibrillation(300, 30)
    events = play(vf)
    assert spans(events, EpisodeKind.VF) == [about(0, len(vf))]
    assert harness.only(Quality, events)[-1].state == QualityState.GOOD


@pytest.mark.parametrize("bpm", [110, 150, 200])
@pytest.mark.parametrize("starts_in_it", [False, True])
def test_sustained_tachycardia_is_one_run(sinus, ventricular_beat, bpm, starts_in_it):
    before = sinus[0][: 0 if starts_in_it else None]
    vt = tachycardia(ventricular_beat, bpm, 120)
    events = play(before, vt, sinus[0])
    start, end = len(before), len(before) + len(vt)
    assert spans(events, EpisodeKind.VENTRICULAR_RUN) == [about(start, end, 2)]
    assert of_kind(events, EpisodeKind.VENTRICULAR_RUN)[0].heart_rate / BPM_ONE == pytest.approx(
        bpm, abs=3
    )
    assert announced(events, EpisodeKind.VENTRICULAR_RUN) < start + seconds(8)
    assert of_kind(events, EpisodeKind.VF) == of_kind(events, EpisodeKind.AF) == []

    # It has not become the usual beat.
    labels = {
        chr(each.label)
        for each in harness.only(Beat, events)
        if start + seconds(5) < each.time < end
    }
    after = [chr(each.label) for each in harness.only(Beat, events) if each.time > end + seconds(5)]
    assert labels == {"V"}
    assert after.count("N") >= len(after) - 2 > 10


@pytest.mark.parametrize("bpm", [240, 300])
def test_a_very_fast_tachycardia_is_covered_under_either_name(sinus, ventricular_beat, bpm):
    vt = tachycardia(ventricular_beat, bpm, 60)
    events = play(sinus[0], vt)
    found = spans(events, EpisodeKind.VENTRICULAR_RUN) + spans(events, EpisodeKind.VF)
    assert sum(end - start for start, end in found) == pytest.approx(60, abs=2)


def test_a_tachycardia_that_degenerates_and_is_followed_by_asystole(sinus, ventricular_beat):
    parts = [
        sinus[0],
        tachycardia(ventricular_beat, 180, 20),
        fibrillation(300, 30),
        np.zeros(seconds(30)),
    ]
    edges = np.cumsum([len(part) for part in parts])
    events = play(*parts)
    assert spans(events, EpisodeKind.VENTRICULAR_RUN) == [about(*edges[0:2], 2.5)]
    assert spans(events, EpisodeKind.VF) == [about(*edges[1:3], 2.5)]
    assert spans(events, EpisodeKind.PAUSE) == [about(*edges[2:4], 2.5)]


def wander(length):
    time = np.arange(length) / RATE
    return 600 * np.sin(2 * np.pi * 0.13 * time) + 250 * np.sin(2 * np.pi * 0.37 * time)


@pytest.mark.parametrize("length", [8, 45, 300])
@pytest.mark.parametrize("has_p_waves", [False, True])
def test_asystole_under_wander_is_one_pause(sinus, length, has_p_waves):
    before, times = sinus
    silence = np.zeros(seconds(length))
    if has_p_waves:
        wave = before[times[:, None] + P_WAVE].mean(axis=0)
        wave -= np.linspace(wave[0], wave[-1], len(wave))
        for at in range(50, len(silence) - len(wave), 200):
            silence[at : at + len(wave)] = wave
    total = 2 * len(before) + len(silence)
    events = play(before, silence, before, added=wander(total))
    next_beat = len(before) + len(silence) + times[0]
    assert spans(events, EpisodeKind.PAUSE) == [about(times[-1], next_beat, 0.05)]
    assert announced(events, EpisodeKind.PAUSE) < times[-1] + seconds(6)
    assert len(harness.only(Beat, events)) == 2 * len(times)
    assert seconds_not_good(events, total) < 3


def test_tall_p_waves_are_no_beats():
    tall_p, *ventricular = [(-0.16, 0.022, 330), *waveforms.NORMAL[1:]]
    times = waveforms.steady(90)
    waves = [[tall_p] if 30 <= beat < 60 else [tall_p, *ventricular] for beat in range(90)]
    events = play(waveforms.synthetic(times, waves=waves).astype(float))
    assert spans(events, EpisodeKind.PAUSE) == [about(times[29], times[60], 0.05)]


def test_pacing_spikes_that_capture_nothing_are_no_beats():
    spike = [(-0.05, 0.002, 2500), (-0.042, 0.002, -1500)]
    paced = [*spike, (0.01, 0.04, -1400), (0.28, 0.06, 300)]
    times = waveforms.steady(70)
    waves = [spike if 30 <= beat < 45 else paced for beat in range(70)]
    events = play(waveforms.synthetic(times, waves=waves).astype(float))
    assert spans(events, EpisodeKind.PAUSE) == [about(times[29], times[45], 0.1)]


def test_asystole_lasts_to_the_end_of_the_input_and_through_a_lost_sample(sinus):
    silence = np.zeros(seconds(120))
    silence[seconds(50)] = GAP
    events = play(sinus[0], silence)
    assert spans(events, EpisodeKind.PAUSE) == [
        about(sinus[1][-1], len(sinus[0]) + len(silence), 0.05)
    ]


def test_asystole_is_found_after_a_lost_sample_has_broken_the_interval(sinus):
    silence = np.zeros(seconds(20))
    silence[50] = GAP
    events = play(sinus[0], silence)
    assert spans(events, EpisodeKind.PAUSE) == [about(len(sinus[0]), len(sinus[0]) + len(silence))]


def test_a_lead_off_is_no_pause_and_neither_is_the_quiet_after_it(sinus):
    events = play(sinus[0], np.full(seconds(10), LEAD_OFF), np.zeros(seconds(20)))
    assert harness.only(Episode, events) == []
    assert harness.only(Quality, events)[-1].state == QualityState.UNREADABLE


@pytest.mark.parametrize("gain", [0.3, 0.15, -0.25])
def test_a_signal_that_shrinks_is_no_asystole(sinus, gain):
    events = play(sinus[0], gain * sinus[0])
    assert of_kind(events, EpisodeKind.PAUSE) == []
    assert len(harness.only(Beat, events)) >= 2 * len(sinus[1]) - 3


def test_a_slow_escape_rhythm_ends_a_pause(sinus, ventricular_beat):
    escape = 0.4 * (
        ventricular_beat - np.linspace(*ventricular_beat[[0, -1]], len(ventricular_beat))
    )
    rhythm = np.tile(np.pad(escape, (0, seconds(2) - len(escape))), 15)
    events = play(sinus[0], np.zeros(seconds(10)), rhythm)
    ((_, end),) = spans(events, EpisodeKind.PAUSE)
    assert end < len(sinus[0]) / RATE + 17  # the first three small beats may be missed
    assert len(of_kind(events, EpisodeKind.BRADYCARDIA)) == 1


@pytest.mark.parametrize(
    ("kind", "interval"), [(EpisodeKind.BRADYCARDIA, 500), (EpisodeKind.TACHYCARDIA, 85)]
)
def test_an_extreme_rate_is_found_in_noise(kind, interval):
    times = np.cumsum([100] + [200] * 30 + [interval] * (seconds(40) // interval)).tolist()
    samples = waveforms.synthetic(times, times[-1] + 50).astype(float)
    samples[times[25] :] += np.random.default_rng(1).normal(0, 330, len(samples) - times[25])
    events = play(samples)
    assert seconds_not_good(events, len(samples)) > 10
    episodes = of_kind(events, kind)
    assert sum(each.end - each.start for each in episodes) > seconds(30)
    assert episodes[0].heart_rate / BPM_ONE == pytest.approx(60 * RATE / interval, rel=0.1)


def test_a_short_extreme_bradycardia():
    times = np.cumsum([100] + [200] * 20 + [420] * 3 + [200] * 20).tolist()
    events = play(waveforms.synthetic(times).astype(float))
    assert spans(events, EpisodeKind.BRADYCARDIA) == [about(times[20], times[23], 0.05)]


def test_a_fast_narrow_tachycardia_is_neither_ventricular_nor_af(sinus):
    before, times = sinus
    cycle = before[times[5] - 20 : times[5] + 38]
    events = play(before, np.tile(cycle - np.linspace(cycle[0], cycle[-1], len(cycle)), 260))
    kinds = sorted(each.kind for each in harness.only(Episode, events))
    assert kinds == [EpisodeKind.TACHYCARDIA, EpisodeKind.SVT]


def test_noise_gives_no_heart_rate():
    noise = np.random.default_rng(2).normal(0, 400, seconds(60))
    events = play(np.convolve(noise, np.ones(5) / 2, "same"))
    assert harness.only(Episode, events) == []
    assert harness.only(Summary, events)[0].heart_rate == 0


@pytest.mark.parametrize("seed", range(8))
def test_every_episode_has_one_onset_and_none_overlaps_another_of_its_kind(
    sinus, ventricular_beat, seed
):
    random = np.random.default_rng(seed)
    makers = [
        lambda length: sinus[0][: seconds(length)],
        lambda length: np.zeros(seconds(length)),
        lambda length: fibrillation(random.uniform(50, 600), length),
        lambda length: tachycardia(ventricular_beat, random.uniform(100, 300), length),
        lambda length: waveforms.synthetic(
            np.cumsum(random.integers(80, 160, round(2 * length))).tolist()
        ),
        lambda length: random.normal(0, 300, seconds(length)),
        lambda length: np.full(seconds(length / 20), GAP),
    ]
    parts = [makers[random.integers(len(makers))](random.uniform(1, 14)) for _ in range(60)]
    events = play(sinus[0], *parts, pause_ms=int(random.choice([1000, 3000])))
    assert len({each.kind for each in harness.only(Episode, events)}) >= 4
    for kind in EpisodeKind:
        own = [each for each in harness.only(Onset | Episode, events) if each.kind == kind]
        onsets, episodes = own[::2], own[1::2]
        assert [type(each) for each in own] == [Onset, Episode] * len(episodes)
        assert [each.start for each in onsets] == [each.start for each in episodes]
        assert all(each.start < each.time for each in onsets)
        assert [each for each in episodes if each.start >= each.end] == []
        assert all(first.end <= second.start for first, second in itertools.pairwise(episodes))
