#include "morphology/r_peak.h"

#include "dsp/filter_bank.h"
#include "dsp/sample_ring.h"
#include "util/fixed_point.h"
#include "util/sort.h"
#include "util/vectors.h"

// The outline is two overlapping means of five samples, which cancel 50 and 60 Hz, at every second
// sample. It starts before the QRS, so that most of it is baseline.
#define OUTLINE_WIDTH 7
#define OUTLINE_WEIGHT 10
#define OUTLINE_POINTS 40
#define OUTLINE_BEFORE 56
#define OUTLINE_SEARCH_FROM 17 // 88 ms either way
#define PLACE_BITS 6
#define PLACES (1 << PLACE_BITS)
#define BASELINE_STEP 3
#define BASELINE_POINTS 13

#define REFINE_LENGTH 10

#define POLARITY_SMOOTHING 8

// In quarters: the head start of the earlier deflection, so that R wins over an equal S; the lead
// that changes the usual polarity; and the lead with which an ectopic beat keeps its own.
#define EVEN 4
#define EARLIER 5
#define SWITCH 5
#define OVERRULE 10

typedef struct {
    int32_t size;
    uint32_t time;
} deflection;

static int32_t outline_at(const int16_t *raw, size_t point) {
    const int16_t *at = &raw[2 * point];
    int32_t sum = at[6];
    sum = hl_add_both(hl_pair_at(&at[0]), sum);
    sum = hl_multiply_add(hl_pair_at(&at[2]), hl_pair_of(2, 2), sum);
    sum = hl_multiply_add(hl_pair_at(&at[4]), hl_pair_of(2, 1), sum);
    return sum / OUTLINE_WEIGHT;
}

// The high-pass would give a wide QRS false side lobes, so these come from the unfiltered signal.
static void find_deflections(const hl_sample_ring *history, uint32_t near, deflection *up,
                             deflection *down) {
    int16_t spare[2 * OUTLINE_POINTS + OUTLINE_WIDTH];
    const uint32_t start = near - OUTLINE_BEFORE;
    const int16_t *raw = hl_sample_ring_view(history, start - OUTLINE_WIDTH / 2,
                                             sizeof spare / sizeof *spare, spare);

    int16_t sparse[BASELINE_POINTS];
    HL_UNROLL(BASELINE_POINTS)
    for (size_t i = 0; i < BASELINE_POINTS; i++) {
        sparse[i] = (int16_t)outline_at(raw, i * BASELINE_STEP);
    }
    const int32_t baseline = hl_median(sparse, BASELINE_POINTS);

    // With its place in the low bits of each level, the first of equal ones wins by itself.
    int32_t highest = INT32_MIN;
    int32_t lowest = INT32_MAX;
    HL_UNROLL(OUTLINE_POINTS)
    for (int32_t i = OUTLINE_SEARCH_FROM; i < OUTLINE_POINTS; i++) {
        const int32_t level = outline_at(raw, (size_t)i) * PLACES;
        highest = hl_max(highest, level + (PLACES - 1 - i));
        lowest = hl_min(lowest, level + i);
    }
    const uint32_t top = PLACES - 1 - (highest & (PLACES - 1));
    const uint32_t bottom = lowest & (PLACES - 1);
    up->size = hl_max((highest >> PLACE_BITS) - baseline, 0) * (top < bottom ? EARLIER : EVEN);
    up->time = start + 2 * top;
    down->size = hl_max(baseline - (lowest >> PLACE_BITS), 0) * (bottom < top ? EARLIER : EVEN);
    down->time = start + 2 * bottom;
}

// Deciding over several beats keeps R from hopping between two similar deflections.
static int8_t choose_polarity(hl_polarity *polarity, int32_t up, int32_t down) {
    polarity->upward += up - polarity->upward / POLARITY_SMOOTHING;
    polarity->downward += down - polarity->downward / POLARITY_SMOOTHING;
    const int32_t lead = polarity->usual == 0 ? EVEN : SWITCH;
    if (EVEN * polarity->upward >= lead * polarity->downward) {
        polarity->usual = 1;
    } else if (EVEN * polarity->downward >= lead * polarity->upward) {
        polarity->usual = -1;
    }
    const int32_t usual = polarity->usual > 0 ? up : down;
    const int32_t other = polarity->usual > 0 ? down : up;
    return (int8_t)(EVEN * other > OVERRULE * usual ? -polarity->usual : polarity->usual);
}

static void locate_r(hl_beat *beat, hl_polarity *polarity, const hl_sample_ring *history,
                     uint32_t near) {
    deflection up, down;
    find_deflections(history, near, &up, &down);
    beat->polarity = choose_polarity(polarity, up.size, down.size);

    int16_t signal[HL_BANK_SPAN(REFINE_LENGTH)];
    const uint32_t start = (beat->polarity > 0 ? up.time : down.time) - REFINE_LENGTH / 2;
    hl_bank_read(history, HL_FILTER_PEAK, start, HL_BANK_SPAN(REFINE_LENGTH), 1, signal);
    uint32_t peak = 0;
    for (uint32_t i = 1; i < REFINE_LENGTH; i++) {
        peak = beat->polarity * signal[i] > beat->polarity * signal[peak] ? i : peak;
    }
    beat->time = start + peak;
}

void hl_beat_measure(hl_beat *beat, hl_polarity *polarity, const hl_sample_ring *history,
                     uint32_t near) {
    locate_r(beat, polarity, history, near);
    const uint32_t start = beat->time - HL_SHAPE_BEFORE;
    beat->whole = hl_sample_ring_flags(history, start, 2 * HL_SHAPE_LENGTH) == 0;
    hl_shape_read(&beat->shape, history, beat->time);
    beat->qrs = hl_qrs_spread(beat->shape.samples);
}

uint32_t hl_beat_q_point(const hl_beat *beat, const hl_sample_ring *history) {
    int16_t signal[HL_BANK_SPAN(HL_Q_REACH + 1)];
    const uint32_t start = beat->time - HL_Q_REACH;
    hl_bank_read(history, HL_FILTER_PEAK, start, HL_BANK_SPAN(HL_Q_REACH + 1), 1, signal);

    uint32_t q = HL_Q_REACH - 1;
    while (q > 0 && beat->polarity * signal[q - 1] < beat->polarity * signal[q]) {
        q--;
    }
    return start + q;
}
