"""Each integer stage of the core, written again in NumPy."""

import numpy as np
from scipy.interpolate import CubicSpline

from heartlock.codegen import filters, tables
from heartlock.model.blob import Anchor, Filter
from heartlock.model.layers import Kind
from heartlock.samples import END, LIMIT_MICROVOLTS

ONE = 1 << 14
SWING = 16383
OFFSETS, SLOPES = tables.invsqrt_segments()


def wide(values):
    return np.asarray(values, np.int64)


def saturate(values):
    return np.clip(values, -32768, 32767)


def round_shift(value, shift):
    return ((value >> (shift - 1)) + 1) >> 1


def divide(value, divisor):
    """Integer division that rounds towards zero, as in C."""
    return np.sign(value) * (abs(value) // divisor)


def median(values):
    return int(np.sort(values)[len(values) // 2])


def invsqrt(value):
    if value == 0:
        return 0, 15
    powers = (int(value).bit_length() - 1) // 2
    segment, along = divmod((int(value) << 12) >> (2 * powers), 256)
    return int(OFFSETS[segment - 16] - (SLOPES[segment - 16] * along >> 8)), 15 + powers


def sqrt(value):
    mantissa, shift = invsqrt(value)
    return round_shift(int(value) * mantissa, shift)


def tanh(values):
    return np.sign(values) * tables.tanh_table()[np.minimum((abs(wide(values)) + 4) // 8, 127)]


def log2(value):
    value = max(value, 1)
    whole = value.bit_length() - 1
    return 256 * whole + int(tables.log2_table()[(value << 8 >> whole) - 256])


def cosine(a, b):
    a, b = wide(a), wide(b)
    (mantissa_a, shift_a), (mantissa_b, shift_b) = invsqrt(a @ a), invsqrt(b @ b)
    partial = int(a @ b) * mantissa_a >> (shift_a - 14)
    return int(np.clip(round_shift(partial * mantissa_b, shift_b), -ONE, ONE))


def deviation(values):
    values, count = wide(values), len(values)
    return (sqrt(count * (values @ values) - values.sum() ** 2) + count // 2) // count


def remove_offset(samples):
    out, offset, held, gap = [], 0, 0, 5
    for sample in samples.tolist():
        if sample < END:
            gap += 1
        else:
            previous, held = held, max(-LIMIT_MICROVOLTS, min(sample, LIMIT_MICROVOLTS))
            offset += (held - previous) * 128 * (gap >= 5)
            gap = 0
        swing = held - (offset >> 7)
        offset = offset + swing if abs(swing) <= SWING else held * 128
        out.append(max(-SWING, min(swing, SWING)))
    return wide(out)


def filtered(signal, band):
    """Applies a filter, and removes its delay."""
    return saturate(np.convolve(signal, filters.design(filters.BANK[band]), "same") >> 15)


def envelope(signal):
    """The detector's envelope, at 125 Hz. Value k belongs to sample 2k - 31."""
    band = filtered(np.pad(signal, (20, 0)), Filter.QRS)[: len(signal) : 2]
    slopes = saturate(2 * abs(np.diff(band, prepend=0)))
    return np.convolve(slopes, np.full(11, 32768 // 11))[: len(slopes)] >> 15


def shape(signal, r_peak):
    """The beat shape from the noise filter: every second sample, with the mean removed."""
    samples = filtered(signal, Filter.NOISE)[r_peak - 60 : r_peak + 100 : 2]
    return saturate(samples - divide(samples.sum(), len(samples)))


def quick_shape(signal, r_peak):
    """The beat shape that monitoring uses: the short low-pass minus the drift filter."""
    start = r_peak - 60
    means = signal[start - 72 : start + 232].reshape(-1, 8).sum(axis=1) >> 3
    knots = np.convolve(means, filters.drift_taps(), "valid")[::2] >> 15
    samples = filtered(signal, Filter.SHORT_LOW_PASS)[start : start + 160 : 2]
    drift_sum = 8 * knots[:-1].sum() + divide(7 * (knots[-1] - knots[0]), 2)
    drift = np.floor(np.interp(np.arange(80), np.arange(11) * 8, knots))
    return saturate(samples - wide(drift) - divide(samples.sum() - drift_sum, 80))


def cycle_in_floats(signal, r_peak, interval):
    """The rate-normalised beat, with the sharp low-pass throughout and an exact spline."""
    smooth = filtered(signal, Filter.LOW_PASS).astype(float)
    near, centre = np.arange(-24, 25), float(r_peak)
    for _ in range(2):
        times = round(centre) + near
        energy = (smooth[times + 1] - smooth[times - 1]) ** 2 * (25**2 - near**2)
        centre = energy @ times / energy.sum()
    grid = np.concatenate([np.arange(-72, -20, 2), np.arange(-20, 24), np.arange(24, 107, 2)])
    inside = np.clip(grid, -12, 12)
    stretch = (interval / 200) ** np.where(grid < 0, 0.25, 0.5)
    cycle = CubicSpline(np.arange(len(smooth)), smooth)(centre + inside + (grid - inside) * stretch)
    return cycle - grid * (cycle[-8:].mean() - cycle[:8].mean()) / 164


def outliers(shapes, gamma_quarters):
    shapes = wide(shapes)
    mean = divide(shapes.sum(axis=0), len(shapes))
    distances = wide([ONE - cosine(beat, mean) for beat in shapes])
    highest, lowest = np.maximum(shapes.max(axis=1), 0), np.minimum(shapes.min(axis=1), 0)
    too_high = 2 * highest > 3 * median(highest)
    too_low = 2 * lowest < 3 * median(lowest)
    limit = distances.sum() // len(shapes) + gamma_quarters * deviation(distances) // 4
    return too_high | too_low | (distances > limit), distances


def normalise(segment):
    segment, count = wide(segment), len(segment)
    mantissa, shift = invsqrt(count * (segment @ segment) - segment.sum() ** 2)
    return saturate(round_shift((segment * count - segment.sum()) * mantissa, shift - 11))


def q_point(signal, r_peak, polarity):
    upright = polarity * filtered(signal, Filter.PEAK)
    q = r_peak - 1
    while q > r_peak - 19 and upright[q - 1] < upright[q]:
        q -= 1
    return q


def segments(model, signal, r_peak, polarity=1):
    anchors = {Anchor.R: r_peak, Anchor.Q: q_point(signal, r_peak, polarity)}
    cuts = [
        filtered(signal, each.filter)[anchors[each.anchor] + each.start :][: each.length]
        for each in model.inputs
    ]
    return np.concatenate([normalise(cut) for cut in cuts])


def rescale(sums, layer):
    multiplier = min((layer.multiplier + (1 << 15)) >> 16, 0x7FFF)
    return saturate(round_shift(sums * multiplier, 15 - layer.shift))


def windows(values, details):
    """Sliding windows, indexed by position, offset in the window and channel."""
    steps = values.reshape(-1, details.in_channels)
    starts = range(0, len(steps) - details.width + 1, details.stride)
    return wide([steps[start : start + details.width] for start in starts])


def network(model, inputs):
    arena = np.zeros(model.arena_bytes // 2, np.int64)
    arena[: len(inputs)] = inputs
    for layer in model.layers:
        values, weights = arena[layer.source], wide(layer.weights)
        match layer.kind:
            case Kind.STANDARDISE:
                result = rescale((values - layer.bias) * weights, layer)
            case Kind.DENSE | Kind.DENSE_16:
                result = rescale(weights @ values + layer.bias, layer)
            case Kind.ROW_SPARSE:
                result = rescale((weights * values[layer.columns]).sum(axis=1) + layer.bias, layer)
            case Kind.BLOCK_SPARSE:
                blocks = values.reshape(-1, 8)[layer.columns].reshape(len(layer.columns), -1)
                sums = (weights * np.repeat(blocks, 8, axis=0)).sum(axis=1)
                result = rescale(sums + layer.bias, layer)
            case Kind.CONVOLUTION:
                spans = windows(values, layer.details)
                sums = spans.reshape(len(spans), -1) @ weights.T + layer.bias
                result = rescale(sums, layer).ravel()
            case Kind.MAX_POOL:
                result = windows(values, layer.details).max(axis=1).ravel()
            case Kind.CENTRE:
                result = saturate(values - divide(values.sum(), len(values)))
            case Kind.TANH:
                result = tanh(values)
            case Kind.RELU:
                result = np.maximum(values, 0)
        arena[layer.target] = result
    return arena[model.output]


def rhythm_spreads(intervals):
    """Each beat's heart-rate deviation in 1/16 bpm, or 0 without three intervals in a row."""
    rates = [(240_000 + each // 2) // each if each else None for each in intervals]
    triples = [rates[max(i - 2, 0) : i + 1] for i in range(len(rates))]
    return [deviation(three) if len(three) == 3 and all(three) else 0 for three in triples]
