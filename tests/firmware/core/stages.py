"""Calls the core's private stages in the native library."""

import ctypes
from ctypes import c_int16, c_int32, c_size_t, c_uint32, c_uint64

import numpy as np

from heartlock.native import builds

core = ctypes.CDLL(str(builds.native_library()))

BLOCK = 40
SHAPE = 80
STATE_BYTES = 1 << 16  # bytes; larger than any state struct


class Scale(ctypes.Structure):
    _fields_ = (("mantissa", c_int32), ("shift", c_int32))


core.hl_invsqrt.restype = Scale
core.hl_tanh.restype = c_int16
core.hl_sample_ring_push.restype = c_size_t
core.hl_sqrt.restype = core.hl_outliers_find.restype = c_uint32


def invsqrt(value):
    scale = core.hl_invsqrt(c_uint64(value))
    return scale.mantissa, scale.shift


def sqrt(value):
    return core.hl_sqrt(c_uint64(value))


def tanh(value):
    return core.hl_tanh(c_int16(value))


def log2(value):
    return core.hl_log2(c_int32(value))


class Spread(ctypes.Structure):
    _fields_ = (("sum", c_int32), ("size", c_int32), ("inverse_size", Scale))


class Wave(ctypes.Structure):
    _fields_ = (("values", ctypes.c_void_p), ("length", c_size_t), ("spread", Spread))


core.hl_wave_stats_of.restype = Spread
core.hl_correlation.restype = c_int16


def correlation(a, b):
    def wave(values):
        spread = core.hl_wave_stats_of(values.ctypes, c_size_t(len(values)))
        return ctypes.byref(Wave(values.ctypes.data, len(values), spread))

    return core.hl_correlation(wave(a), wave(b))


def sort(values):
    result = np.array(values, np.int16)
    core.hl_sort(result.ctypes, c_size_t(len(result)), result.ctypes)
    return result.tolist()


def latest_in_order(series, limit):
    """Returns the sorted window after each value of the series is added."""
    kept = np.zeros(limit, np.int16)
    for count, value in enumerate(series):
        sizes = c_size_t(min(count, limit)), c_size_t(limit)
        oldest = series[count - limit] if count >= limit else 0
        core.hl_sorted_update(kept.ctypes, *sizes, c_int16(oldest), c_int16(value))
        yield kept[: count + 1].tolist()


def interpolate(samples, positions):
    """`positions` is a range, Q16."""
    samples, out = np.array(samples, np.int16), np.zeros(len(positions), np.int16)
    steps = positions.start, positions.step, c_size_t(len(out))
    core.hl_interpolate(samples.ctypes, *steps, out.ctypes)
    return out


def normalise(segment):
    values = np.array(segment, np.int16)
    core.hl_segment_normalise(values.ctypes, c_size_t(len(values)))
    return values


def outliers(shapes, gamma_quarters):
    extremes = [np.maximum(shapes.max(axis=1), 0), np.minimum(shapes.min(axis=1), 0)]
    structs = np.column_stack([shapes, *extremes]).astype(np.int16)
    distances = np.zeros(len(shapes), np.uint16)
    count = c_size_t(len(shapes))
    mask = core.hl_outliers_find(structs.ctypes, count, gamma_quarters, distances.ctypes)
    return np.array([bool(mask >> i & 1) for i in range(len(shapes))]), distances


class SampleRing:
    def __init__(self):
        self.state = np.zeros(STATE_BYTES, np.uint8)
        self.peaks = np.zeros(STATE_BYTES, np.uint8)
        core.hl_sample_ring_init(self.state.ctypes, 0)

    def push(self, samples):
        samples = np.ascontiguousarray(samples, np.int32)
        while len(samples):
            taken = core.hl_sample_ring_push(
                self.state.ctypes, samples.ctypes, c_size_t(len(samples))
            )
            samples = samples[taken:]
        return self

    def read(self, start, count):
        out = np.zeros(count, np.int16)
        core.hl_sample_ring_read(self.state.ctypes, c_uint32(start), c_size_t(count), out.ctypes)
        return out

    def filtered(self, band, start, count, step):
        out = np.zeros(count, np.int16)
        span = (c_uint32(start), c_size_t(count), c_size_t(step))
        core.hl_filter_bank_read(self.state.ctypes, int(band), *span, out.ctypes)
        return out

    def shape(self, r_peak, *, exactly=False):
        out = np.zeros(SHAPE + 2, np.int16)  # the last two values are the extremes
        read = core.hl_beat_shape_read_exactly if exactly else core.hl_beat_shape_read
        read(out.ctypes, self.state.ctypes, c_uint32(r_peak))
        return out

    def envelope(self):
        out = np.zeros(BLOCK // 2, np.int16)
        core.hl_qrs_candidates_envelope(self.peaks.ctypes, self.state.ctypes, out.ctypes)
        return out
