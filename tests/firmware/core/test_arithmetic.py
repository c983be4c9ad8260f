import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from firmware.core import reference, stages


def test_invsqrt_equals_its_reference_for_every_argument_at_both_parities():
    for value in [*range(1 << 14), *range(1 << 14, 1 << 15, 3)]:
        assert stages.invsqrt(value) == reference.invsqrt(value)


@given(st.integers(1, 2**64 - 1))
def test_invsqrt_is_within_its_stated_error(value):
    mantissa, shift = stages.invsqrt(value)
    assert (mantissa, shift) == reference.invsqrt(value)
    assert mantissa / 2**shift == pytest.approx(value**-0.5, rel=4e-4, abs=0)


@given(st.integers(0, 2**47 - 1))
def test_sqrt(value):
    assert stages.sqrt(value) == reference.sqrt(value)
    assert abs(stages.sqrt(value) - value**0.5) <= 0.5 + 4e-4 * value**0.5


def test_tanh_for_every_input():
    values = np.arange(-32768, 32768)
    results = np.array([stages.tanh(value) for value in values.tolist()])
    assert np.array_equal(results, reference.tanh(values))
    assert np.abs(results / 4096 - np.tanh(values / 256)).max() < 1 / 64 + 1e-3


@given(arrays(np.int16, st.sampled_from([30, 50, 160, 220])))
def test_normalisation_equals_its_reference(segment):
    assert np.array_equal(stages.normalise(segment), reference.normalise(segment))


@pytest.mark.parametrize("size", [3, 300, 30_000])
def test_normalisation_gives_zero_mean_and_unit_variance(size):
    result = stages.normalise(np.random.default_rng(size).integers(-size, size, 160)) / 2048
    assert (result.mean(), result.std()) == pytest.approx((0, 1), abs=1e-3)


@given(st.integers(-5, 2**31 - 1))
def test_log2(value):
    assert stages.log2(value) == reference.log2(value)
    assert stages.log2(value) / 256 == pytest.approx(np.log2(max(value, 1)), abs=0.01)


@pytest.mark.parametrize("offset", [0, 500, -12_000])
def test_correlation_ignores_an_offset(offset):
    a, b = np.random.default_rng(0).integers(-300, 300, (2, 28)).astype(np.int16)
    b += a
    expected = np.corrcoef(a, b)[0, 1]
    assert stages.correlation(a + offset, b + offset) / 16384 == pytest.approx(expected, abs=3e-3)


def test_normalisation_of_the_longest_segment_at_full_scale():
    segment = np.random.default_rng(0).choice([-32768, 32767], 3840)
    assert np.array_equal(stages.normalise(segment), reference.normalise(segment))


SERIES = st.lists(st.integers(-32768, 32767) | st.integers(0, 3), max_size=40)


@given(SERIES)
def test_sort(values):
    assert stages.sort(values) == sorted(values)


@given(SERIES, st.integers(1, 16))
def test_the_latest_values_stay_in_order(series, limit):
    expected = [sorted(series[: end + 1][-limit:]) for end in range(len(series))]
    assert list(stages.latest_in_order(series, limit)) == expected


def test_interpolation_keeps_the_samples_and_follows_a_wave_between_them():
    def wave(times):
        return 10_000 * np.sin(np.asarray(times) * 2 * np.pi * 10 / 250)

    samples, one = np.rint(wave(range(40))), 1 << 16
    assert np.array_equal(stages.interpolate(samples, range(one, 37 * one, one)), samples[1:37])
    positions = range(one, 36 * one, 12_345)
    error = stages.interpolate(samples, positions) - wave(np.array(positions) / one)
    assert np.abs(error).max() < 25
