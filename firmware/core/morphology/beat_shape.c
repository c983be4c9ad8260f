#include "morphology/beat_shape.h"

#include "dsp/filter_bank.h"
#include "dsp/fir.h"
#include "dsp/sample_ring.h"
#include "util/vectors.h"

// Baseline drift is estimated at a knot every eight values of the shape, and interpolated linearly.
#define KNOT_BITS 3
#define KNOT_STEP (1 << KNOT_BITS)
#define KNOT_SEGMENTS (HL_SHAPE_LENGTH / KNOT_STEP)
#define KNOTS_COMPUTED (HL_FILTER_SPAN(2 * (KNOT_SEGMENTS + 1)) / 2)

#define BIN_BITS 3
#define DRIFT_BINS (HL_DRIFT_TAPS + 2 * KNOT_SEGMENTS)
_Static_assert(HL_DRIFT_BIN == 1 << BIN_BITS && HL_DRIFT_BIN == KNOT_STEP, "a knot every two bins");

// The range of the shape's second differences that the QRS affects.
#define QRS_CURVATURE_FROM 18
#define QRS_CURVATURE_TO 42

#define CURVATURE_ONE 16 // the mean second difference is Q4

// Low-passes the signal at 1 Hz. The means of bins of samples are accurate enough as its input.
HL_NOINLINE static void find_drift(const hl_sample_ring *ring, uint32_t start,
                                   int16_t knots[KNOTS_COMPUTED]) {
    int16_t spare[DRIFT_BINS * HL_DRIFT_BIN];
    const int16_t *raw = hl_sample_ring_view(ring, start - HL_DRIFT_TAPS * HL_DRIFT_BIN / 2,
                                             DRIFT_BINS * HL_DRIFT_BIN, spare);
    HL_WORD_ALIGNED int16_t means[HL_DRIFT_TAPS + 2 * KNOTS_COMPUTED + HL_FIR_OVERREAD];
    HL_UNROLL(19)
    for (size_t bin = 0; bin < DRIFT_BINS; bin++) {
        means[bin] = (int16_t)(hl_sum(&raw[bin * HL_DRIFT_BIN], HL_DRIFT_BIN) >> BIN_BITS);
    }
    means[DRIFT_BINS] = means[DRIFT_BINS + 1] = 0; // read only for a knot that is not used
    hl_fir(means, hl_drift_taps, HL_DRIFT_TAPS, knots, 1, KNOTS_COMPUTED);
}

// Subtracts the drift, and the mean of what is left.
static void subtract_drift(hl_beat_shape *shape, const int16_t *knots) {
    const int32_t inner_knots = hl_sum(knots, KNOT_SEGMENTS);
    const int32_t drift_sum =
        KNOT_STEP * inner_knots + (KNOT_STEP - 1) * (knots[KNOT_SEGMENTS] - knots[0]) / 2;
    const int32_t mean = (hl_sum(shape->samples, HL_SHAPE_LENGTH) - drift_sum) / HL_SHAPE_LENGTH;

    hl_simd16 *pair = hl_simd16_array(shape->samples);
    hl_simd16 highest = 0;
    hl_simd16 lowest = 0;
    hl_simd16_ramp drift = {.level = (uint32_t)(knots[0] + mean) << HL_LANE_BITS};
    HL_UNROLL(5)
    for (size_t segment = 0; segment < KNOT_SEGMENTS; segment++) {
        drift.step = (uint32_t)(knots[segment + 1] - knots[segment]) << (HL_LANE_BITS - KNOT_BITS);
        for (size_t i = 0; i < KNOT_STEP / 2; i++, pair++) {
            *pair = hl_simd16_sub_sat(*pair, hl_simd16_ramp_next(&drift));
            highest = hl_simd16_max(highest, *pair);
            lowest = hl_simd16_min(lowest, *pair);
        }
    }
    shape->highest = (int16_t)hl_max(hl_simd16_low(highest), hl_simd16_high(highest));
    shape->lowest = (int16_t)hl_min(hl_simd16_low(lowest), hl_simd16_high(lowest));
}

void hl_beat_shape_read(hl_beat_shape *shape, const hl_sample_ring *ring, uint32_t r_peak) {
    const uint32_t start = r_peak - HL_SHAPE_BEFORE;
    int16_t knots[KNOTS_COMPUTED];
    find_drift(ring, start, knots);
    hl_filter_bank_read(ring, HL_FILTER_SHORT_LOW_PASS, start, HL_SHAPE_LENGTH, 2, shape->samples);
    subtract_drift(shape, knots);
}

void hl_beat_shape_read_exactly(hl_beat_shape *shape, const hl_sample_ring *ring, uint32_t r_peak) {
    static const int16_t no_drift[KNOT_SEGMENTS + 1] = {0};
    hl_filter_bank_read(ring, HL_FILTER_NOISE, r_peak - HL_SHAPE_BEFORE, HL_SHAPE_LENGTH, 2,
                        shape->samples);
    subtract_drift(shape, no_drift);
}

void hl_beat_shape_copy(const hl_beat_shape *from, hl_beat_shape *to) {
    hl_copy(from->samples, to->samples, HL_SHAPE_LENGTH);
    to->highest = from->highest;
    to->lowest = from->lowest;
}

// The sum of absolute second differences that start at indices `from` to `to` - 1.
static inline int32_t sum_curvature(const int16_t *samples, size_t from, size_t to) {
    int32_t sum = 0;
    HL_UNROLL(QRS_CURVATURE_FROM)
    for (size_t i = from; i < to; i += 2) {
        const hl_simd16 middle = hl_simd16_load(&samples[i + 1]);
        const hl_simd16 before = hl_simd16_sub_sat(middle, hl_simd16_load(&samples[i]));
        const hl_simd16 after = hl_simd16_sub_sat(hl_simd16_load(&samples[i + 2]), middle);
        sum = hl_simd16_accumulate(hl_simd16_abs_diff(before, after), sum);
    }
    return sum;
}

int32_t hl_beat_shape_roughness(const hl_beat_shape *shape) {
    const int32_t end = HL_SHAPE_LENGTH - 2;
    const int32_t sum = sum_curvature(shape->samples, 0, QRS_CURVATURE_FROM) +
                        sum_curvature(shape->samples, QRS_CURVATURE_TO, end);
    const int32_t count = QRS_CURVATURE_FROM + end - QRS_CURVATURE_TO;
    const int32_t height = hl_max(shape->highest - shape->lowest, 1);
    const int32_t mean = sum * CURVATURE_ONE / count;
    return mean * (HL_ROUGHNESS_ONE / CURVATURE_ONE) / height;
}
