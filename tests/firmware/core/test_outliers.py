import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from firmware.core import reference, stages
from heartlock.model import blob
from heartlock.native import model_folders
from heartlock.native.core_binding import CoreModel
from support import harness, waveforms

GAMMAS = [1, 2, 4, 8]


@pytest.fixture(scope="module")
def shapes(arrhythmia):
    signal = reference.remove_offset(arrhythmia[:6000])
    return np.array(
        [reference.shape(signal, time) for time in harness.beat_times(arrhythmia)[1:31]]
    )


@given(arrays(np.int16, st.tuples(st.integers(1, 30), st.just(80))), st.sampled_from(GAMMAS))
def test_equals_its_reference_on_anything(shapes, gamma):
    np.testing.assert_equal(stages.outliers(shapes, gamma), reference.outliers(shapes, gamma))


def test_a_smaller_gamma_is_stricter_on_real_beats(shapes):
    counts = []
    for gamma in GAMMAS:
        np.testing.assert_equal(stages.outliers(shapes, gamma), reference.outliers(shapes, gamma))
        counts.append(stages.outliers(shapes, gamma)[0].sum())
    assert counts == sorted(counts, reverse=True)
    assert counts[0] > counts[-1]


@pytest.mark.parametrize(
    ("place", "value", "flagged"),
    [(0, 1500, False), (0, 1501, True), (1, -1500, False), (1, -1501, True)],
)
def test_the_height_rules_alone(place, value, flagged):
    shapes = np.zeros((10, 80), np.int16)
    shapes[:, :2] = 1000, -1000
    shapes[0, place] = value
    shapes[9, 2:40] = 900  # so extreme that the distance rule flags only this beat
    assert stages.outliers(shapes, 8)[0].tolist() == [flagged] + [False] * 8 + [True]


def test_the_rule_of_variation_drops_only_the_beats_that_vary_by_half():
    taller = [(offset, width, 1.8 * height) for offset, width, height in waveforms.NORMAL]
    slightly = [(offset, width, 1.3 * height) for offset, width, height in waveforms.NORMAL]
    model = CoreModel(model_folders.load("block-sparse"))
    assert model.model.decision.gate is blob.Gate.VARIATION

    def valid(odd):
        waves = [odd if beat in (8, 15) else waveforms.NORMAL for beat in range(24)]
        samples = waveforms.synthetic(waveforms.steady(24), waves=waves, hiss=30)
        return len(model.valid_beats(samples, 30))

    assert valid(slightly) - valid(taller) == 2
