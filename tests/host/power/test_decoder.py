from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heartlock.power.calibration import Calibration
from heartlock.power.decoder import Decoder
from heartlock.power.spikes import SpikeFilter
from host.power.fake_ppk2 import METADATA, words

STEP = 4 * 1.8 / 163_840 / 100 * 1e6  # µA per ADC count, in range 1 of the fake


def decode(data, cuts=()):
    decoder = Decoder(Calibration.parse(METADATA), 3.0)
    edges = [0, *sorted(cuts), len(data)]
    blocks = [decoder.feed(data[a:b]) for a, b in pairwise(edges)]
    return np.concatenate([b.microamps for b in blocks]), np.concatenate([b.logic for b in blocks])


def test_a_known_word():
    data = words([1000] * 20, 1, 0x81)
    assert data[20:24].hex(" ") == "e8 43 14 81"
    microamps, logic = decode(data)
    assert (microamps[4], logic[4]) == (pytest.approx(439.453), 0x81)


def test_every_constant_counts_and_missing_zero_and_nan_ones_are_the_defaults():
    text = "UG2: 1.1\nR2: 9\nGS2: 20\nGI2: 0.9\nO2: 100\nS2: 1e-6\nI2: 2e-6\nR0: 0\nGI0: -nan\nEND"
    readings, ranges = np.uint32([500, 500]), np.uint32([2, 0])
    plain = np.array([1900 / 9, 2000 / 1031.64]) * 1.8 / 163_840
    expected = [1.1 * (plain[0] * (20 * plain[0] + 0.9) + 3e-6 + 2e-6), plain[1] * (plain[1] + 1)]
    assert Calibration.parse(text).microamps(readings, ranges, 3) / 1e6 == pytest.approx(expected)


def filtered_one_by_one(values, ranges):
    fast = slow = values[0]
    previous, since, out = ranges[0], 99, []
    for value, range_ in zip(values, ranges, strict=True):
        since, previous = (0 if range_ != previous else since + 1), range_
        if not (range_ == 4 and since < 2):
            fast, slow = fast + 0.18 * (value - fast), slow + 0.06 * (value - slow)
        out.append(value if since >= 3 else slow if range_ == 4 else fast)
    return out


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(1, 6)), min_size=1), st.integers(1, 9))
def test_the_spike_filter_in_any_chunking(stretches, chunk):
    ranges = np.repeat(*np.array(stretches).T).astype(np.uint32)
    values = np.random.default_rng(0).uniform(0, 1000, len(ranges))
    spikes, starts = SpikeFilter(), range(0, len(values), chunk)
    out = [spikes.apply(values[at : at + chunk], ranges[at : at + chunk]) for at in starts]
    assert np.concatenate(out) == pytest.approx(filtered_one_by_one(values, ranges))


@given(
    stale=st.integers(0, 40),
    holes=st.lists(st.tuples(st.integers(0, 3), st.integers(1, 200)), max_size=4),
    cuts=st.lists(st.integers(0, 4000), max_size=12),
)
def test_lost_bytes_become_lost_samples_and_no_sample_is_invented_or_moved(stale, holes, cuts):
    readings = np.random.default_rng(1).integers(1, 16_000, 1200)
    data = bytearray(words(readings))
    for index, (offset, size) in reversed(list(enumerate(holes))):
        # Cut whole words at a word boundary. From mid-word, the damage would be undetectable.
        at = 800 * (index + 1) + (offset if size % 4 else 0)
        del data[at : at + size]
    microamps, _ = decode(b"\x55" * stale + bytes(data), cuts)

    is_there = ~np.isnan(microamps)
    # The first and last words each lack a neighbour to confirm their alignment.
    assert len(microamps) == len(readings) - 2
    assert microamps[is_there] == pytest.approx(STEP * readings[1:-1][is_there], rel=1e-5)
    gone = sum(size for _, size in holes) / 4
    assert gone <= np.count_nonzero(~is_there) <= gone + 4 * len(holes)


def test_whole_words_that_are_lost_are_counted_exactly_and_so_is_an_invalid_range():
    data = words([9] * 50) + words([9] * 50, first=57) + words([9], 6, first=107)
    microamps, _ = decode(data + words([9] * 20, first=108))
    assert np.flatnonzero(np.isnan(microamps)).tolist() == [*range(49, 56), 106]


def test_noise_gives_no_samples_and_is_not_kept():
    decoder = Decoder(Calibration.parse(""), 3.0)
    assert len(decoder.feed(np.random.default_rng(0).bytes(400_000))) == 0
    assert len(decoder._pending) < 40
