#include "morphology/r_peak.h"

#include "dsp/filter_bank.h"
#include "dsp/sample_ring.h"
#include "util/fixed_point.h"
#include "util/sort.h"
#include "util/vectors.h"

// R is first sought in a smoothed signal at 125 Hz: two overlapping means of five samples, which
// cancel 50 and 60 Hz. Its window starts well before the QRS, so that most of it is baseline.
#define SMOOTHED_TAPS 7
#define SMOOTHED_GAIN 10
#define SMOOTHED_POINTS 40
#define SMOOTHED_BEFORE 56 // samples before the envelope's peak
#define R_SEARCH_FROM 17   // the first point searched, which leaves an 88 ms window
#define INDEX_BITS 6       // enough for a point's index
#define INDEX_RANGE (1 << INDEX_BITS)
#define BASELINE_STEP 3 // the baseline is the median of every third point
#define BASELINE_POINTS 13

#define REFINE_LENGTH HL_FILTER_SPAN_STEP // samples searched for the exact peak

#define POLARITY_SMOOTHING 16 // beats

// Ratios between the upward and the downward deflection, in eighths. The one that switches is
// small, or the polarity would long depend on the beats with which the recording happened to start.
#define WEIGHT_ONE 8
#define WEIGHT_EARLIER 12    // favours the earlier one, so that R wins over a somewhat deeper S
#define RATIO_TO_SWITCH 9    // changes the usual polarity
#define RATIO_IN_DOUBT 13    // within this, another recording of this heart may choose otherwise
#define RATIO_TO_OVERRULE 18 // gives one ectopic beat the opposite polarity

typedef struct {
    int32_t size; // microvolts from the baseline, times its weight
    uint32_t time;
} deflection;

static int32_t smoothed_at(const int16_t *raw, size_t point) {
    const int16_t *at = &raw[2 * point];
    int32_t sum = at[6];
    sum = hl_simd16_accumulate(hl_simd16_load(&at[0]), sum);
    sum = hl_simd16_mac(hl_simd16_load(&at[2]), hl_simd16_pack(2, 2), sum);
    sum = hl_simd16_mac(hl_simd16_load(&at[4]), hl_simd16_pack(2, 1), sum);
    return hl_divide_any(sum, hl_divisor_of(SMOOTHED_GAIN));
}

// Finds the largest deflection each way. It reads the ring directly, because a high-pass filter
// would give a wide QRS false side lobes.
static void find_deflections(const hl_sample_ring *ring, uint32_t near, deflection *up,
                             deflection *down) {
    int16_t spare[2 * SMOOTHED_POINTS + SMOOTHED_TAPS];
    const uint32_t start = near - SMOOTHED_BEFORE;
    const int16_t *raw =
        hl_sample_ring_view(ring, start - SMOOTHED_TAPS / 2, sizeof spare / sizeof *spare, spare);

    int16_t sparse[BASELINE_POINTS];
    HL_UNROLL(BASELINE_POINTS)
    for (size_t i = 0; i < BASELINE_POINTS; i++) {
        sparse[i] = (int16_t)smoothed_at(raw, i * BASELINE_STEP);
    }
    const int32_t baseline = hl_median(sparse, BASELINE_POINTS);

    // The index is packed into the low bits of each level, so that max and min also give the
    // position, and the first of equal levels wins.
    int32_t highest = INT32_MIN;
    int32_t lowest = INT32_MAX;
    HL_UNROLL(SMOOTHED_POINTS)
    for (int32_t i = R_SEARCH_FROM; i < SMOOTHED_POINTS; i++) {
        const int32_t level = smoothed_at(raw, (size_t)i) * INDEX_RANGE;
        highest = hl_max(highest, level + (INDEX_RANGE - 1 - i));
        lowest = hl_min(lowest, level + i);
    }
    const uint32_t top = INDEX_RANGE - 1 - (highest & (INDEX_RANGE - 1));
    const uint32_t bottom = lowest & (INDEX_RANGE - 1);
    up->size = hl_max((highest >> INDEX_BITS) - baseline, 0) *
               (top < bottom ? WEIGHT_EARLIER : WEIGHT_ONE);
    up->time = start + 2 * top;
    down->size =
        hl_max(baseline - (lowest >> INDEX_BITS), 0) * (bottom < top ? WEIGHT_EARLIER : WEIGHT_ONE);
    down->time = start + 2 * bottom;
}

// Deciding over several beats keeps R from hopping between two similar deflections.
static int8_t choose_polarity(hl_polarity *polarity, int32_t up, int32_t down) {
    polarity->upward += up - polarity->upward / POLARITY_SMOOTHING;
    polarity->downward += down - polarity->downward / POLARITY_SMOOTHING;
    const int32_t ratio = polarity->usual == 0 ? WEIGHT_ONE : RATIO_TO_SWITCH;
    if (WEIGHT_ONE * polarity->upward >= ratio * polarity->downward) {
        polarity->usual = 1;
    } else if (WEIGHT_ONE * polarity->downward >= ratio * polarity->upward) {
        polarity->usual = -1;
    }
    const int32_t usual = polarity->usual > 0 ? up : down;
    const int32_t other = polarity->usual > 0 ? down : up;
    return (int8_t)(WEIGHT_ONE * other > RATIO_TO_OVERRULE * usual ? -polarity->usual
                                                                   : polarity->usual);
}

static bool is_in_doubt(const hl_polarity *polarity) {
    const int32_t larger = hl_max(polarity->upward, polarity->downward);
    return WEIGHT_ONE * larger < RATIO_IN_DOUBT * hl_min(polarity->upward, polarity->downward);
}

// The time of the exact peak near a deflection.
static uint32_t refine(const hl_sample_ring *ring, uint32_t near, int32_t polarity) {
    int16_t signal[REFINE_LENGTH];
    const uint32_t start = near - REFINE_LENGTH / 2;
    hl_filter_bank_read(ring, HL_FILTER_PEAK, start, REFINE_LENGTH, 1, signal);
    uint32_t peak = 0;
    for (uint32_t i = 1; i < REFINE_LENGTH; i++) {
        peak = polarity * signal[i] > polarity * signal[peak] ? i : peak;
    }
    return start + peak;
}

static void locate_r(hl_beat *beat, hl_polarity *polarity, const hl_sample_ring *ring,
                     uint32_t near) {
    deflection up, down;
    find_deflections(ring, near, &up, &down);
    beat->polarity = choose_polarity(polarity, up.size, down.size);
    beat->time = refine(ring, beat->polarity > 0 ? up.time : down.time, beat->polarity);
    const uint32_t other = beat->polarity > 0 ? down.time : up.time;
    beat->other_peak = is_in_doubt(polarity) ? (int8_t)hl_elapsed(beat->time, other) : 0;
}

void hl_r_peak_measure_beat(hl_beat *beat, hl_polarity *polarity, const hl_sample_ring *ring,
                            uint32_t near) {
    locate_r(beat, polarity, ring, near);
    const uint32_t start = beat->time - HL_SHAPE_BEFORE;
    beat->intact = hl_sample_ring_flags(ring, start, 2 * HL_SHAPE_LENGTH) == 0;
    hl_beat_shape_read(&beat->shape, ring, beat->time);
    beat->qrs = hl_qrs_stats(beat->shape.samples);
}

void hl_r_peak_move_to_other(hl_beat *beat, const hl_sample_ring *ring) {
    beat->polarity = (int8_t)-beat->polarity;
    beat->time = refine(ring, hl_time_plus(beat->time, beat->other_peak), beat->polarity);
}

uint32_t hl_r_peak_find_q(const hl_beat *beat, const hl_sample_ring *ring) {
    int16_t signal[HL_FILTER_SPAN(HL_Q_REACH + 1)];
    const uint32_t start = beat->time - HL_Q_REACH;
    hl_filter_bank_read(ring, HL_FILTER_PEAK, start, HL_FILTER_SPAN(HL_Q_REACH + 1), 1, signal);

    uint32_t q = HL_Q_REACH - 1;
    while (q > 0 && beat->polarity * signal[q - 1] < beat->polarity * signal[q]) {
        q--;
    }
    return start + q;
}
