from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from firmware.core import reference, stages
from heartlock.codegen import filters
from heartlock.link.messages import Beat
from heartlock.model import blob
from heartlock.model.blob import Filter
from heartlock.native import model_folders
from heartlock.native.core_binding import CoreModel
from heartlock.samples import GAP, LEAD_OFF, RATE
from support import harness, waveforms

LENGTH = 1200


@pytest.fixture(params=["real", "offset and gaps", "full scale", "random"])
def samples(request, arrhythmia):
    random = np.random.default_rng(1)
    samples = arrhythmia[:LENGTH].copy()
    if request.param == "offset and gaps":
        samples += np.where(np.arange(LENGTH) < 700, 390_000, -250_000).astype(np.int32)
        samples[300:303] = GAP
        samples[650:700] = LEAD_OFF
    elif request.param == "full scale":
        samples = random.choice([-(2**31) + 3, 2**31 - 1], LENGTH)
    elif request.param == "random":
        samples = random.integers(-16_000, 16_000, LENGTH)
    return samples.astype(np.int32)


def test_offset_removal(samples):
    stored = stages.SampleRing().push(samples).read(0, LENGTH)
    assert np.array_equal(stored, reference.remove_offset(samples))


def test_a_new_offset_after_lead_off_leaves_no_step():
    samples = np.repeat([400_000, LEAD_OFF, -400_000], 100)
    assert not stages.SampleRing().push(samples).read(0, 300).any()


def test_what_the_history_does_not_hold_reads_as_zero(arrhythmia):
    stored = stages.SampleRing().push(arrhythmia[:2000]).read(700, 1320)
    expected = reference.remove_offset(arrhythmia[:2000])[720:]
    assert np.array_equal(stored, np.pad(expected, 20))


@pytest.mark.parametrize("band", Filter)
@pytest.mark.parametrize(("start", "step"), [(0, 1), (333, 1), (333, 2), (976, 2)])
def test_filter_bank(samples, band, start, step):
    expected = reference.filtered(reference.remove_offset(samples), band)[
        start : start + 224 : step
    ]
    assert np.array_equal(
        stages.SampleRing().push(samples).filtered(band, start, 224 // step, step), expected
    )


@pytest.mark.parametrize("r_peak", [200, 333, 900])
def test_both_shapes(samples, r_peak):
    history, signal = stages.SampleRing().push(samples), reference.remove_offset(samples)
    for exactly, cut in [(True, reference.shape), (False, reference.quick_shape)]:
        shape = cut(signal, r_peak)
        expected = [*shape, max(shape.max(), 0), min(shape.min(), 0)]
        assert history.shape(r_peak, exactly=exactly).tolist() == expected


@pytest.mark.parametrize("recording", ["regular", "arrhythmia"])
def test_the_quick_shape_is_within_a_few_per_cent_of_the_noise_filters(request, recording):
    samples = request.getfixturevalue(recording)[:5000]
    signal = reference.remove_offset(samples)
    for beat in harness.only(Beat, harness.monitor(samples))[1:-2]:
        exact, quick = reference.shape(signal, beat.time), reference.quick_shape(signal, beat.time)
        assert np.abs(quick - exact).max() < 0.04 * np.ptp(exact)


@pytest.mark.parametrize("interval", [100, 147, 200, 400])
@pytest.mark.parametrize("delay", [0, 15])
def test_the_cycle_is_its_definition_at_any_rate_and_with_its_centre_far_from_r(interval, delay):
    single = waveforms.synthetic(range(300, 300 + 12 * interval, interval))
    samples = single + np.roll(single, delay) * 9 // 10 + np.arange(len(single)) // 4
    core_model = CoreModel(blob.pack(ungrouped(blob.unpack(model_folders.load("default")))))
    cycles = core_model.inputs(samples.astype(np.int32))
    signal = reference.remove_offset(samples)
    assert len(cycles.rows) >= 10
    for time, cycle in zip(cycles.times[2:-2].tolist(), cycles.rows[2:-2], strict=True):
        expected = reference.cycle_in_floats(signal, time, interval)
        assert np.corrcoef(cycle, expected)[0, 1] > 0.9999


def ungrouped(model):
    return replace(model, decision=replace(model.decision, gate=blob.Gate.NONE, group=1))


def test_envelope(samples):
    history = stages.SampleRing()
    blocks = [history.push(block).envelope() for block in samples.reshape(-1, stages.BLOCK)]
    expected = reference.envelope(reference.remove_offset(samples))
    assert np.array_equal(np.concatenate(blocks), expected)


@pytest.mark.parametrize("band", Filter)
def test_every_filter_passes_the_qrs_and_stops_mains_and_a_band_pass_any_offset(band):
    taps = filters.design(filters.BANK[band])
    _, response = signal.freqz(taps / 32768, worN=[14, 49.5, 50, 50.5, 59.5, 60, 60.5], fs=RATE)
    assert abs(response[0]) == pytest.approx(1, abs=0.1)
    assert np.abs(response[1:]).max() < 10 ** (-40 / 20)
    assert taps.sum() == (0 if filters.BANK[band].low_hz else pytest.approx(32768, abs=4))
    assert np.array_equal(taps, taps[::-1])
    assert np.abs(taps).sum() * reference.SWING < 2**31
