import ctypes
import dataclasses
from dataclasses import astuple, replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from heartlock.link.messages import TrendBin
from heartlock.native.library import library

PACKED_SIZE = 17
RATES = (240, 301, 1100)


def unpacked(packed):
    fields = np.zeros(len(dataclasses.fields(TrendBin)), np.uint16)
    library().hl_bin_unpack(packed, fields.ctypes)
    return TrendBin(*fields.tolist())


def stored(trend_bin):
    packed = ctypes.create_string_buffer(PACKED_SIZE)
    library().hl_bin_pack(np.array(astuple(trend_bin), np.uint16).ctypes, packed)
    return unpacked(packed)


def test_an_ectopic_heart_that_is_half_in_noise_keeps_every_count():
    busy = TrendBin(*RATES, 140, 12, 60, 8, 1, 25, 300, 0, 150, 0, 130, 20, 70, 3)
    assert stored(busy) == busy


@given(
    st.lists(st.integers(0, 400), min_size=10, max_size=10),
    st.lists(st.integers(0, 511), min_size=4, max_size=4),
)
def test_only_the_classes_in_noise_can_be_lost(counts, times):
    original = TrendBin(*RATES, *counts[:6], *times, *counts[6:])
    merged = replace(
        TrendBin(*astuple(original)[:-4], 0, 0, 0, 0), unclassified_in_noise=sum(counts[5:])
    )
    assert stored(original) in (original, merged)


@given(st.integers(0, 2047), st.sampled_from([3, 4, 5, 8, 13, 15]))
def test_any_one_count_is_kept(count, place):
    fields = list(astuple(TrendBin(*RATES, *[0] * 6, 300, *[0] * 7)))
    fields[place] = count
    assert stored(TrendBin(*fields)) == TrendBin(*fields)
