import numpy as np
import pytest
from scipy import signal

from firmware.core import reference
from heartlock.link.messages import Beat, Quality, RhythmAlarm, ShapeAnomaly
from heartlock.samples import END, GAP, LEAD_OFF, RATE
from support import harness, waveforms


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("offset", [0, -400_000])
def test_every_beat_is_at_its_r_peak_from_first_to_last(sign, offset):
    times = [25, *range(230, 4000, 205)]
    samples = sign * waveforms.synthetic(times, times[-1] + 25) + offset
    assert harness.beat_times(samples).tolist() == times


def test_an_inverted_lead_gives_the_same_beats(regular):
    upright, inverted = harness.beat_times(regular), harness.beat_times(-regular)
    assert len(upright) == len(inverted) > 350
    assert np.abs(upright - inverted).max() <= 1


@pytest.mark.parametrize("mains", [50, 60])
def test_hum_as_big_as_the_beat_changes_nothing(regular, mains):
    hum = 1000 * np.sin(2 * np.pi * mains * np.arange(len(regular)) / RATE)
    hum *= signal.windows.tukey(len(hum), 0.01)
    clean, humming = harness.beat_times(regular), harness.beat_times(regular + hum)
    assert len(clean) == len(humming)
    assert np.abs(clean - humming).max() <= 1


@pytest.mark.parametrize("value", [0, 300_000, GAP, LEAD_OFF, END])
def test_no_signal_gives_no_beats(value):
    assert harness.only(Beat, harness.monitor(np.full(waveforms.seconds(20), value))) == []


@pytest.mark.parametrize(("mark", "length"), [(GAP, 1), (GAP, 500), (LEAD_OFF, 5000)])
def test_no_interval_spans_a_gap(mark, length):
    half = waveforms.synthetic(waveforms.steady(10), 2000)
    events = harness.monitor(np.concatenate([half, np.full(length, mark), half]))
    beats = harness.only(Beat, events)
    assert [beat.interval for beat in beats] == 2 * ([0] + [200] * 9)
    assert beats[10].time == 2100 + length
    assert harness.only(RhythmAlarm, events) == []


def test_after_an_end_mark_a_recording_is_treated_as_if_it_came_first(regular, arrhythmia):
    first, second = arrhythmia[:3333], regular[:5000]
    joined = harness.beat_times(np.concatenate([first, [END], second]))
    assert joined.tolist() == [*harness.beat_times(first), *(harness.beat_times(second) + 3333)]


@pytest.mark.parametrize("threshold", [0, 96, 255])
def test_the_rhythm_alarm_equals_its_reference(threshold):
    times = np.cumsum(np.random.default_rng(0).integers(130, 260, 200)).tolist()
    irregular = waveforms.synthetic(times)
    events = harness.monitor(irregular, rhythm_threshold=threshold)
    beats = harness.only(Beat, events)
    assert len(harness.only(Quality, events)) == 1
    spreads = reference.rhythm_spreads([beat.interval for beat in beats])
    pairs = zip(beats, spreads, strict=True)
    expected = [RhythmAlarm(beat.time, spread) for beat, spread in pairs if spread > threshold]
    assert len(expected) > 10
    assert harness.only(RhythmAlarm, events) == expected


def test_one_early_beat_raises_the_alarm_until_it_has_passed():
    times = [100, 350, 600, 850, 1100, 1300, 1550, 1800, 2050]
    alarms = harness.only(RhythmAlarm, harness.monitor(waveforms.synthetic(times)))
    spread = round(16 * np.std([60, 60, 75]))
    assert alarms == [RhythmAlarm(time, spread) for time in (1300, 1550, 1800)]


def test_an_odd_beat_in_a_regular_rhythm_is_a_shape_anomaly():
    times = waveforms.steady(90)
    waves = [waveforms.VENTRICULAR if i == 40 else waveforms.NORMAL for i in range(90)]
    samples = waveforms.synthetic(times, waves=waves)
    signal = reference.remove_offset(samples)
    found = harness.beat_times(samples)
    shapes = [reference.quick_shape(signal, time) for time in found[30:60]]
    _, distances = reference.outliers(shapes, 2)

    (anomaly,) = harness.only(ShapeAnomaly, harness.monitor(samples))
    assert anomaly == ShapeAnomaly(found[40], times[30], times[59], distances[10], beats=1)


def test_a_regular_heart_has_no_shape_anomaly_and_ventricular_beats_do(regular, arrhythmia):
    assert harness.only(ShapeAnomaly, harness.monitor(regular)) == []
    assert len(harness.only(ShapeAnomaly, harness.monitor(arrhythmia))) >= 8
