import re
import struct
import zlib
from dataclasses import replace

import numpy as np
import pytest

import synthetic_rhythms as rhythms
from firmware.core import reference
from heartlock.errors import InputError
from heartlock.model import blob, sparse
from heartlock.model.layers import Kind, Layer
from heartlock.native import model_folders
from heartlock.native.core_binding import CoreModel
from heartlock.samples import END, GAP
from support import harness, waveforms
from support.paths import CHECKOUT


@pytest.fixture(scope="module")
def lasso():
    return CoreModel(model_folders.load("lasso"))


def without_beat_selection(core_model):
    decision = replace(core_model.model.decision, gate=blob.Gate.NONE)
    return CoreModel(blob.pack(replace(core_model.model, decision=decision)))


def test_the_shipped_model_has_the_papers_shape(lasso):
    layers = [layer for layer in lasso.model.layers if layer.kind is Kind.ROW_SPARSE]
    assert [len(layer.source) for layer in layers] == [160, 50, 50, 30]
    assert [layer.weights.shape for layer in layers] == [(100, 16), (100, 5), (100, 5), (100, 3)]
    assert max(np.abs(layer.weights).max() for layer in layers) == 31


@pytest.mark.parametrize("polarity", [1, -1])
def test_segments_at_r_and_at_q_equal_their_reference(lasso, regular, polarity):
    samples = polarity * regular[:4000]
    signal = reference.remove_offset(samples)
    beats = without_beat_selection(lasso).inputs(samples)
    assert len(beats.times) > 15
    for time, inputs in zip(beats.times[1:-1].tolist(), beats.rows[1:-1], strict=True):
        assert np.array_equal(inputs, reference.segments(lasso.model, signal, time, polarity))


def test_q_is_found_in_its_trough():
    signal = reference.remove_offset(waveforms.synthetic([300]))
    assert reference.q_point(signal, 300, 1) in (292, 293)


def test_the_network_equals_its_reference_sparse_or_dense(lasso, arrhythmia):
    extreme = np.random.default_rng(0).choice([-32768, 32767], (5, 290)).astype(np.int16)
    inputs = np.concatenate([lasso.inputs(arrhythmia).rows[:40], extreme])
    expected = [reference.network(lasso.model, row) for row in inputs]
    dense = CoreModel(blob.pack(sparse.with_dense_layers(lasso.model)))
    assert np.array_equal(lasso.run(inputs), expected)
    assert np.array_equal(dense.run(inputs), expected)


def test_a_decision_is_the_cosine_of_mean_features_over_valid_beats(lasso, regular):
    samples = regular[:5000]
    signal = reference.remove_offset(samples)
    beats = without_beat_selection(lasso).inputs(samples)
    shapes = [reference.shape(signal, time) for time in beats.times.tolist()[:12]]
    for count in range(4, 13):
        valid = np.flatnonzero(~reference.outliers(shapes[:count], 2)[0])
        if len(valid) >= 4:
            break
    assert count > 4
    features = reference.divide(reference.wide(lasso.run(beats.rows[valid[:4]])).sum(axis=0), 4)
    assert np.array_equal(lasso.probes(samples, 1), [features])

    device = harness.device(models=model_folders.load("lasso"))
    device.enrol("wearer", regular[30_000:])
    (template,) = lasso.template(regular[30_000:])
    assert device.verify(samples).score == reference.cosine(features, template)


@pytest.mark.parametrize(
    "name", ["detector", "beats", "af", "coprocessor", "default", "block-sparse", "contrastive"]
)
def test_the_other_networks_equal_their_reference(name, arrhythmia):
    core_model = CoreModel(model_folders.load(name))
    real = core_model.inputs(arrhythmia).rows[:30]
    extreme = np.random.default_rng(0).choice([-32768, 32767], (5, real.shape[1]))
    inputs = np.concatenate([real, extreme.astype(np.int16)])
    assert np.array_equal(
        core_model.run(inputs), [reference.network(core_model.model, row) for row in inputs]
    )


@pytest.mark.parametrize("name", ["detector", "beats", "af"])
def test_the_core_fills_in_every_feature(name, arrhythmia):
    irregular = rhythms.atrial_fibrillation(60)
    samples = np.concatenate([arrhythmia[:4000], [END], arrhythmia, irregular, -arrhythmia[:4000]])
    samples[-9000:-6000] += np.random.default_rng(0).integers(-600, 600, 3000)
    samples[20_000:20_003] = GAP
    varies = np.ptp(CoreModel(model_folders.load(name)).inputs(samples).rows, axis=0) > 0
    assert varies[-1]
    assert np.sum(~varies) <= 1  # one detector feature varies only above 150 bpm


def test_the_block_sparse_model_has_the_papers_shape():
    model = CoreModel(model_folders.load("block-sparse")).model
    layers = [layer for layer in model.layers if layer.kind is Kind.BLOCK_SPARSE]
    assert [(len(each.source), len(each.target)) for each in layers] == [(160, 256), (256, 256)]
    assert layers[1].weights.size == 256 * 256 // 8
    assert set(np.concatenate([layer.weights.ravel() for layer in layers])) == {-3, -1, 1, 3}


def test_the_contrastive_score_is_pearsons_correlation(arrhythmia):
    core_model = CoreModel(model_folders.load("contrastive"))
    assert sum(layer.kind is Kind.CONVOLUTION for layer in core_model.model.layers) == 6
    uncentred = CoreModel(blob.pack(replace(core_model.model, layers=core_model.model.layers[:-1])))
    inputs = core_model.inputs(arrhythmia).rows[:20]
    scores = core_model.scores(core_model.run(inputs), core_model.run(inputs)) / reference.ONE
    assert scores == pytest.approx(np.corrcoef(uncentred.run(inputs)), abs=0.002)


def test_the_default_models_fit_the_default_arena_and_48_kb():
    header = (CHECKOUT / "firmware/core/include/heartlock.h").read_text(encoding="utf-8")
    length = int(re.search(r"HL_ARENA_DEFAULT (\d+)", header)[1])
    tasks = set(blob.Task) - {blob.Task.WINDOW}
    assert all(
        blob.unpack(model_folders.built_in(each)).arena_bytes <= 2 * length for each in tasks
    )
    assert len(model_folders.built_in(blob.Task.AUTHENTICATION)) <= 48_000


def test_the_coprocessor_has_the_papers_shape_and_midpoint_segments():
    core_model = CoreModel(model_folders.load("coprocessor"))
    dense = [
        layer.weights.shape for layer in core_model.model.layers if layer.kind is Kind.DENSE_16
    ]
    assert dense == [(35, 210), (25, 35), (5, 25)]

    samples = waveforms.synthetic([200, 400, 600, 720, 900, 1100])
    expected = reference.filtered(reference.remove_offset(samples), blob.Filter.NOISE)[615:825]
    expected[: 105 - 60] = expected[105 + 91 :] = 0
    assert np.array_equal(core_model.inputs(samples).rows[3], expected)


@pytest.mark.parametrize("name", ["lasso", "beats", "default", "block-sparse", "contrastive"])
def test_a_blob_survives_unpacking_and_packing(name):
    data = model_folders.load(name)
    assert blob.pack(blob.unpack(data)) == data


def rehashed(data):
    return data[:4] + struct.pack("<I", zlib.crc32(data[8:])) + data[8:]


def with_sparse_layer(model, **changes):
    layers = list(model.layers)
    layers[1] = replace(layers[1], **changes)
    return blob.pack(replace(model, layers=tuple(layers)))


DAMAGE = {
    "empty": (lambda data, _: b"", "damaged"),
    "cut off": (lambda data, _: data[:-1], "damaged"),
    "one bit": (lambda data, _: data[:900] + bytes([data[900] ^ 1]) + data[901:], "damaged"),
    "newer": (lambda data, _: rehashed(data[:12] + b"\x02" + data[13:]), "newer"),
    "column": (lambda _, m: with_sparse_layer(m, columns=np.full((100, 16), 160)), "damaged"),
    "overlap": (lambda _, m: with_sparse_layer(m, target=range(100, 200)), "damaged"),
    "scale": (lambda _, m: with_sparse_layer(m, shift=1), "damaged"),
    "bias": (lambda _, m: with_sparse_layer(m, bias=np.full(100, 1 << 30)), "damaged"),
    "output": (lambda data, _: rehashed(data[:40] + struct.pack("<H", 600) + data[42:]), "damaged"),
    "task": (
        lambda _, m: blob.pack(replace(m, task=blob.Task.AF, layers=(), output=range(1))),
        "damaged",
    ),
    "arena": (
        lambda _, m: blob.pack(
            replace(m, layers=(Layer(Kind.TANH, range(40_000), range(40_000)),))
        ),
        "too big",
    ),
}


@pytest.mark.parametrize("name", DAMAGE)
def test_the_loader_refuses(lasso, name):
    damage, reason = DAMAGE[name]
    with pytest.raises(InputError, match=reason):
        CoreModel(damage(model_folders.load("lasso"), lasso.model))
