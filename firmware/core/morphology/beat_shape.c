#include "morphology/beat_shape.h"

#include "dsp/filter_bank.h"
#include "dsp/fir.h"
#include "dsp/sample_ring.h"
#include "util/vectors.h"

// The drift is known at a knot for every eight of the shape's samples, and straight between them.
#define KNOT_BITS 3
#define KNOT_STEP (1 << KNOT_BITS)
#define SEGMENTS (HL_SHAPE_LENGTH / KNOT_STEP)
#define KNOTS_COMPUTED (HL_BANK_SPAN(2 * (SEGMENTS + 1)) / 2)

#define BIN_BITS 3
#define BINS (HL_DRIFT_TAPS + 2 * SEGMENTS)
_Static_assert(HL_DRIFT_BIN == 1 << BIN_BITS && HL_DRIFT_BIN == KNOT_STEP, "a knot every two bins");

// The second differences of the shape that the QRS has a part in.
#define BENT_FROM 18
#define BENT_TO 42

// What lies below 1 Hz. It needs so few of the samples' details that their means will do.
HL_NOINLINE static void find_drift(const hl_sample_ring *history, uint32_t start,
                                   int16_t knots[KNOTS_COMPUTED]) {
    int16_t spare[BINS * HL_DRIFT_BIN];
    const int16_t *raw = hl_sample_ring_view(history, start - HL_DRIFT_TAPS * HL_DRIFT_BIN / 2,
                                             BINS * HL_DRIFT_BIN, spare);
    HL_WORD_ALIGNED int16_t means[HL_DRIFT_TAPS + 2 * KNOTS_COMPUTED + HL_FIR_OVERREAD];
    HL_UNROLL(19)
    for (size_t bin = 0; bin < BINS; bin++) {
        means[bin] = (int16_t)(hl_sum(&raw[bin * HL_DRIFT_BIN], HL_DRIFT_BIN) >> BIN_BITS);
    }
    means[BINS] = means[BINS + 1] = 0; // for the spare knot
    hl_fir(means, hl_drift_taps, HL_DRIFT_TAPS, knots, 1, KNOTS_COMPUTED);
}

// Subtracts the drift, and the mean of what is left.
static void level(hl_shape *shape, const int16_t *knots) {
    const int32_t inner_knots = hl_sum(knots, SEGMENTS);
    const int32_t drift_sum =
        KNOT_STEP * inner_knots + (KNOT_STEP - 1) * (knots[SEGMENTS] - knots[0]) / 2;
    const int32_t mean = (hl_sum(shape->samples, HL_SHAPE_LENGTH) - drift_sum) / HL_SHAPE_LENGTH;

    hl_pair *pair = hl_pairs_of(shape->samples);
    hl_pair highest = 0;
    hl_pair lowest = 0;
    hl_line drift = {.level = (uint32_t)(knots[0] + mean) << HL_HALF_BITS};
    HL_UNROLL(5)
    for (size_t segment = 0; segment < SEGMENTS; segment++) {
        drift.step = (uint32_t)(knots[segment + 1] - knots[segment]) << (HL_HALF_BITS - KNOT_BITS);
        for (size_t i = 0; i < KNOT_STEP / 2; i++, pair++) {
            *pair = hl_saturated_difference(*pair, hl_next_on_line(&drift));
            highest = hl_larger(highest, *pair);
            lowest = hl_smaller(lowest, *pair);
        }
    }
    shape->highest = (int16_t)hl_max(hl_first(highest), hl_second(highest));
    shape->lowest = (int16_t)hl_min(hl_first(lowest), hl_second(lowest));
}

void hl_shape_read(hl_shape *shape, const hl_sample_ring *history, uint32_t r_peak) {
    const uint32_t start = r_peak - HL_SHAPE_BEFORE;
    int16_t knots[KNOTS_COMPUTED];
    find_drift(history, start, knots);
    hl_bank_read(history, HL_FILTER_SHORT_LOW_PASS, start, HL_SHAPE_LENGTH, 2, shape->samples);
    level(shape, knots);
}

void hl_shape_read_exactly(hl_shape *shape, const hl_sample_ring *history, uint32_t r_peak) {
    static const int16_t no_drift[SEGMENTS + 1] = {0};
    hl_bank_read(history, HL_FILTER_NOISE, r_peak - HL_SHAPE_BEFORE, HL_SHAPE_LENGTH, 2,
                 shape->samples);
    level(shape, no_drift);
}

void hl_shape_copy(const hl_shape *from, hl_shape *to) {
    hl_copy(from->samples, to->samples, HL_SHAPE_LENGTH);
    to->highest = from->highest;
    to->lowest = from->lowest;
}

static inline int32_t bends(const int16_t *samples, size_t from, size_t to) {
    int32_t sum = 0;
    HL_UNROLL(BENT_FROM)
    for (size_t i = from; i < to; i += 2) {
        const hl_pair middle = hl_pair_at(&samples[i + 1]);
        const hl_pair before = hl_saturated_difference(middle, hl_pair_at(&samples[i]));
        const hl_pair after = hl_saturated_difference(hl_pair_at(&samples[i + 2]), middle);
        sum = hl_add_both(hl_distance(before, after), sum);
    }
    return sum;
}

int32_t hl_shape_roughness(const hl_shape *shape) {
    const int32_t end = HL_SHAPE_LENGTH - 2;
    const int32_t sum = bends(shape->samples, 0, BENT_FROM) + bends(shape->samples, BENT_TO, end);
    const int32_t count = BENT_FROM + end - BENT_TO;
    const int32_t height = hl_max(shape->highest - shape->lowest, 1);
    const int32_t sixteenths = sum * 16 / count;
    return sixteenths * (HL_ROUGHNESS_ONE / 16) / height;
}
