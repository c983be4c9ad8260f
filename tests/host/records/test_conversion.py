"""Scaling and resampling."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heartlock.records import conversion
from heartlock.samples import GAP
from host.records.files import read_text, says
from support import waveforms


def test_unknown_units_are_scaled_and_said_to_be(tmp_path):
    ecg = read_text(tmp_path, "512\n512\n512\n562\n", rate=250)
    assert ecg.samples.tolist() == [0, 0, 0, 1000]
    assert says(ecg, "units are unknown")


def test_units_that_cannot_be_right_get_a_note(tmp_path):
    assert says(read_text(tmp_path, "0\n900\n", rate=250, units="mV"), "Check --units")


def test_a_flat_signal_gets_a_note(tmp_path):
    assert says(read_text(tmp_path, "512\n" * 500, rate=250), "flat")


@given(st.floats(100, 2000))
def test_resampling_keeps_time_and_does_not_ring_against_an_offset(rate):
    def wave(time):
        return 300_000 + 1000 * np.exp(-(((time - 3) / 0.03) ** 2))

    samples = conversion.to_samples(wave(np.arange(round(4 * rate)) / rate), rate)
    assert abs(len(samples) - 1000) <= 1
    assert np.abs(samples - wave(np.arange(len(samples)) / 250)).max() <= 1


@pytest.mark.parametrize("rate", [128, 360, 1000])
def test_a_gap_stays_where_it_was_and_spoils_nothing(rate):
    values = np.full(4 * rate, 700.0)
    values[rate : 2 * rate] = values[3 * rate] = np.nan
    samples = conversion.to_samples(values, rate)
    gaps = np.flatnonzero(samples == GAP)
    assert set(samples.tolist()) == {700, GAP}
    assert (
        {*range(250, 499), waveforms.seconds(3)} <= set(gaps) <= {*range(249, 501), 749, 750, 751}
    )
