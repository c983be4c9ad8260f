"""`heartlock.analyse`, from an array to arrays."""

import numpy as np
import pytest
from sleepecg import get_toy_ecg

import heartlock
from support import waveforms


def rmssd(intervals):
    """As NeuroKit2 takes it: only between intervals that follow each other."""
    lengths, ends = intervals["RRI"], intervals["RRI_Time"]
    follows = np.isclose(np.diff(ends) * 1000, lengths[1:])
    return np.sqrt(np.mean(np.diff(lengths)[follows] ** 2))


def test_the_beats_are_indices_into_the_signal():
    times = waveforms.steady(30)
    result = heartlock.analyse(np.repeat(waveforms.synthetic(times), 2) / 1000, 500, units="mV")
    assert np.abs(result.beats - 2 * np.array(times)).max() <= 2
    assert (set(result.labels), set(result.quality), result.nn.sum()) == ({"N"}, {"good"}, 29)


@pytest.mark.parametrize("trouble", ["none", "gap", "noise"])
def test_the_normal_intervals_give_the_devices_own_variability(trouble):
    signal, rate = get_toy_ecg()
    signal = signal.copy()
    if trouble != "none":
        signal[20_000:23_000] += (
            np.nan if trouble == "gap" else np.random.default_rng(0).normal(size=3000)
        )
    result = heartlock.analyse(signal, rate, units="mV")
    assert len(result.nn) + 1 == len(result.beats) == result.summary.beats
    assert 0.2 < result.nn.mean() < 0.8
    assert rmssd(result.nn_intervals) == pytest.approx(result.summary.rmssd_ms, abs=0.1)
    assert np.std(result.nn_intervals["RRI"], ddof=1) == pytest.approx(
        result.summary.sdnn_ms, abs=0.1
    )
    assert len(result.episodes) == sum(result.summary.episodes.values()) > 0


def test_a_flat_signal_gives_empty_arrays_and_no_all_clear():
    result = heartlock.analyse([0.0] * 5000, 250, units="mV")
    assert (len(result.beats), len(result.nn), result.summary.assessed) == (0, 0, False)


@pytest.mark.parametrize(
    ("signal", "rate", "words"),
    [("my.csv", 250, "not an array"), (np.zeros((9, 2)), 250, "one channel"), ([0, 1], 5, "5 Hz")],
)
def test_bad_input_is_named(signal, rate, words):
    with pytest.raises(heartlock.InputError, match=words):
        heartlock.analyse(signal, rate)


def test_a_device_says_what_to_do_with_a_bare_array():
    with heartlock.Device("native") as device:
        for call in (device.stream, device.verify, lambda signal: device.enroll("ann", signal)):
            with pytest.raises(heartlock.InputError, match="read_record"):
                call(np.zeros(1000))
