import struct
import zlib
from dataclasses import replace

import numpy as np
import pytest

import rigs
from core import reference
from heartlock.devices.lab import Lab
from heartlock.errors import InputError
from heartlock.model import blob, folder, quantize
from heartlock.model.blob import Kind, Layer


@pytest.fixture(scope="module")
def lasso():
    return Lab(folder.load("lasso"))


def test_the_shipped_model_has_the_papers_shape(lasso):
    sparse = [layer for layer in lasso.model.layers if layer.kind is Kind.ROW_SPARSE]
    assert [len(layer.source) for layer in sparse] == [160, 50, 50, 30]
    assert [layer.weights.shape for layer in sparse] == [(100, 16), (100, 5), (100, 5), (100, 3)]
    assert max(np.abs(layer.weights).max() for layer in sparse) == 31


@pytest.mark.parametrize("polarity", [1, -1])
def test_segments_at_r_and_at_q_equal_their_reference(lasso, regular, polarity):
    samples = polarity * regular[:4000]
    signal = reference.remove_offset(samples)
    beats = lasso.segments(samples)
    assert len(beats.times) > 15
    for time, inputs in zip(beats.times[1:-1].tolist(), beats.inputs[1:-1], strict=True):
        assert np.array_equal(inputs, reference.segments(lasso.model, signal, time, polarity))


def test_q_is_found_in_its_trough():
    signal = reference.remove_offset(rigs.synthetic([300]))
    assert reference.q_point(signal, 300, 1) in (292, 293)


def test_the_network_equals_its_reference_sparse_or_dense(lasso, arrhythmia):
    extreme = np.random.default_rng(0).choice([-32768, 32767], (5, 290)).astype(np.int16)
    inputs = np.concatenate([lasso.segments(arrhythmia).inputs[:40], extreme])
    expected = [reference.network(lasso.model, row) for row in inputs]
    dense = Lab(blob.pack(quantize.with_dense_layers(lasso.model)))
    assert np.array_equal(lasso.run(inputs), expected)
    assert np.array_equal(dense.run(inputs), expected)


def test_a_decision_is_the_cosine_of_mean_features_over_valid_beats(lasso, regular):
    samples = regular[:5000]
    signal = reference.remove_offset(samples)
    beats = lasso.segments(samples)
    shapes = [reference.shape(signal, time) for time in beats.times.tolist()[:12]]
    for count in range(4, 13):
        valid = np.flatnonzero(~reference.outliers(shapes[:count], 2)[0])
        if len(valid) >= 4:
            break
    assert count > 4
    features = reference.divide(reference.wide(lasso.run(beats.inputs[valid[:4]])).sum(axis=0), 4)
    assert np.array_equal(lasso.probes(samples, 1), [features])

    device = rigs.device()
    device.enrol("wearer", regular[30_000:])
    (template,) = lasso.template(regular[30_000:])
    assert device.verify(samples).score == reference.cosine(features, template)


def test_a_blob_survives_unpacking_and_packing():
    data = folder.load("lasso")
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
    "output": (lambda _, m: blob.pack(replace(m, output=range(600, 700))), "damaged"),
    "arena": (
        lambda _, m: blob.pack(replace(m, layers=(Layer(Kind.TANH, range(2000), range(2000)),))),
        "too big",
    ),
}


@pytest.mark.parametrize("name", DAMAGE)
def test_the_loader_refuses(lasso, name):
    damage, reason = DAMAGE[name]
    with pytest.raises(InputError, match=reason):
        Lab(damage(folder.load("lasso"), lasso.model))
