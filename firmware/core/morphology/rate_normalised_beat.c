#include "morphology/rate_normalised_beat.h"

#include "dsp/filter_bank.h"
#include "dsp/resample.h"
#include "nn/model_format.h"
#include "util/vectors.h"

// In samples from the middle of the QRS: every one between the second and third of these times,
// and every second one outside.
#define FIRST (-72)
#define FINE_FROM (-20)
#define FINE_TO 24
#define LAST 106

#define POINTS_BEFORE ((FINE_FROM - FIRST) / 2)
#define POINTS_FINE (FINE_TO - FINE_FROM)
#define POINTS_AFTER ((LAST - FINE_TO) / 2 + 1)
_Static_assert(POINTS_BEFORE + POINTS_FINE + POINTS_AFTER == HL_CYCLE_LENGTH, "the grid");

// The QRS keeps its width at any rate. What lies beyond it stretches with the interval.
#define QRS_HALF_WIDTH 12
#define USUAL_INTERVAL 200
#define INTERVAL_MIN 100
#define INTERVAL_MAX 400
#define STRETCH_PERCENT_MAX 142

#define END_POINTS 8
#define SLOPE_BITS 10

#define CENTRE_REACH 24
#define CENTRE_PASSES 2
#define CENTRE_SHIFT_MAX 20
#define BALANCE_BITS 17 // leaves room for the reach, and for Q8

// Either way from R: what most beats need at the full rate, and what any may.
#define QRS_REACH_USUAL 28
#define QRS_REACH_MAX 52

#define HALF_RATE_MAX (POINTS_AFTER * STRETCH_PERCENT_MAX / 100 + HL_FILTER_SPAN_STEP)

typedef struct {
    const hl_sample_ring *ring;
    hl_filter filter;
    uint32_t r_peak;
    int32_t before, after; // the stretches, as steps between positions
    int32_t centre;        // a position from R
    int32_t from, to;      // the part of `qrs` that has been filtered, in samples from R
    int16_t qrs[2 * QRS_REACH_MAX];
} cutting;

static int32_t whole(int32_t position) {
    return position >> HL_POSITION_BITS;
}

static void filter_qrs(cutting *cut, int32_t from, int32_t count) {
    hl_filter_bank_read(cut->ring, cut->filter, hl_time_plus(cut->r_peak, from), (size_t)count, 1,
                        &cut->qrs[QRS_REACH_MAX + from]);
}

// Filters what is still missing from `first` to `last`, and returns the place of R.
static const int16_t *qrs_between(cutting *cut, int32_t first, int32_t last) {
    while (first < cut->from) {
        cut->from -= HL_FILTER_SPAN_STEP;
        filter_qrs(cut, cut->from, HL_FILTER_SPAN_STEP);
    }
    for (; last >= cut->to; cut->to += HL_FILTER_SPAN_STEP) {
        filter_qrs(cut, cut->to, HL_FILTER_SPAN_STEP);
    }
    return &cut->qrs[QRS_REACH_MAX];
}

// The mean of the intervals on either side. A missed beat makes one of them far too long.
static int32_t interval_around(const hl_beat *beat) {
    const int32_t shorter = hl_min(beat->interval, beat->next_interval);
    const int32_t longer = hl_max(beat->interval, beat->next_interval);
    if (longer == 0) {
        return USUAL_INTERVAL;
    }
    const int32_t mean = shorter == 0 ? longer : (shorter + hl_min(longer, 2 * shorter)) / 2;
    return hl_clamp(mean, INTERVAL_MIN, INTERVAL_MAX);
}

// Where the slopes around a sample balance, as a position from it.
static int32_t balance(const int16_t *at) {
    int64_t total = 1;
    int64_t moment = 0;
    HL_UNROLL(49)
    for (int32_t k = -CENTRE_REACH; k <= CENTRE_REACH; k++) {
        const int32_t slope = at[k + 1] - at[k - 1];
        const int32_t weighted = slope * ((CENTRE_REACH + 1) * (CENTRE_REACH + 1) - k * k);
        total += (int64_t)weighted * slope;
        moment += (int64_t)weighted * (slope * k);
    }
    // Both are cut to a word, because the chip has no 64-bit divide.
    const int32_t excess = hl_max(63 - __builtin_clzll((uint64_t)total) - BALANCE_BITS, 0);
    const int32_t q8 = (int32_t)(moment >> excess) * HL_Q8_ONE / (int32_t)(total >> excess);
    return q8 * (HL_POSITION_ONE / HL_Q8_ONE);
}

// Where R and S are of one size, the peak falls on one today and on the other tomorrow, but the
// point where the QRS's slopes balance hardly moves.
static int32_t find_centre(cutting *cut) {
    int32_t centre = 0;
    for (int32_t pass = 0, middle = 0; pass < CENTRE_PASSES; pass++) {
        const int16_t *at_r =
            qrs_between(cut, middle - CENTRE_REACH - 1, middle + CENTRE_REACH + 1);
        centre = hl_clamp(middle * HL_POSITION_ONE + balance(&at_r[middle]),
                          -CENTRE_SHIFT_MAX * HL_POSITION_ONE, CENTRE_SHIFT_MAX * HL_POSITION_ONE);
        middle = whole(centre + HL_POSITION_ONE / 2);
        if (middle == 0) {
            break; // another pass would find the same
        }
    }
    return centre;
}

static int32_t position_of(const cutting *cut, int32_t time) {
    const int32_t inside = hl_clamp(time, -QRS_HALF_WIDTH, QRS_HALF_WIDTH);
    return cut->centre + inside * HL_POSITION_ONE +
           (time - inside) * (time < 0 ? cut->before : cut->after);
}

static void cut_qrs(cutting *cut, int16_t *out) {
    const int32_t first = position_of(cut, FINE_FROM);
    const int32_t last = position_of(cut, FINE_TO - 1);
    const int16_t *at_r = qrs_between(cut, whole(first) - 1, whole(last) + HL_NEIGHBOURS_AFTER);
    int16_t *const middle = &out[-FINE_FROM];
    hl_interpolate(at_r, first, cut->before, -QRS_HALF_WIDTH - FINE_FROM, out);
    hl_interpolate(at_r, position_of(cut, -QRS_HALF_WIDTH), HL_POSITION_ONE, 2 * QRS_HALF_WIDTH,
                   &middle[-QRS_HALF_WIDTH]);
    hl_interpolate(at_r, position_of(cut, QRS_HALF_WIDTH), cut->after, FINE_TO - QRS_HALF_WIDTH,
                   &middle[QRS_HALF_WIDTH]);
}

// The P and T waves need only every second sample, and no sharp filter.
static void cut_slow_wave(const cutting *cut, int32_t time, int32_t count, int16_t *out) {
    const hl_filter filter =
        cut->filter == HL_FILTER_LOW_PASS ? HL_FILTER_SHORT_LOW_PASS : cut->filter;
    const int32_t step = time < 0 ? cut->before : cut->after;
    const int32_t start = whole(position_of(cut, time)) - 2;
    const int32_t first = (position_of(cut, time) - start * HL_POSITION_ONE) / 2;
    const int32_t needed = whole(first + (count - 1) * step) + HL_NEIGHBOURS_AFTER + 1;

    int16_t signal[HALF_RATE_MAX];
    hl_filter_bank_read(cut->ring, filter, hl_time_plus(cut->r_peak, start),
                        (size_t)HL_FILTER_SPAN(2 * needed) / 2, 2, signal);
    hl_interpolate(signal, first, step, (size_t)count, out);
}

static int32_t square_root(int32_t value) {
    return (int32_t)hl_sqrt((uint64_t)value * HL_POSITION_ONE);
}

// `count` is even. Returns the place after them.
static inline int16_t *subtract_line(int16_t *values, size_t count, hl_simd16_ramp *line) {
    HL_UNROLL(7)
    for (size_t i = 0; i < count; i += 2) {
        hl_simd16_store(&values[i],
                        hl_simd16_sub_sat(hl_simd16_load(&values[i]), hl_simd16_ramp_next(line)));
    }
    return &values[count];
}

// Baseline wander is nearly straight over one beat. This levels the two ends with each other.
static void remove_slope(int16_t *cycle) {
    const int32_t rise =
        hl_sum(&cycle[HL_CYCLE_LENGTH - END_POINTS], END_POINTS) - hl_sum(cycle, END_POINTS);
    const int32_t run = END_POINTS * (LAST - FIRST - 2 * (END_POINTS - 1));
    const uint32_t slope = (uint32_t)(rise * (1 << SLOPE_BITS) / run)
                           << (HL_LANE_BITS - SLOPE_BITS);
    hl_simd16_ramp line = {.level = (uint32_t)FIRST * slope, .step = 2 * slope};
    cycle = subtract_line(cycle, POINTS_BEFORE, &line);
    line.step = slope;
    cycle = subtract_line(cycle, POINTS_FINE, &line);
    line.step = 2 * slope;
    subtract_line(cycle, POINTS_AFTER, &line);
}

void hl_rate_normalised_beat_cut(const hl_sample_ring *ring, hl_filter filter, const hl_beat *beat,
                                 int16_t *out) {
    cutting cut; // its samples need no clearing
    cut.ring = ring;
    cut.filter = filter;
    cut.r_peak = beat->time;
    // QT follows the square root of the interval, as Bazett found. PR moves about half as much.
    cut.after = square_root(interval_around(beat) * HL_POSITION_ONE / USUAL_INTERVAL);
    cut.before = square_root(cut.after);
    cut.from = -QRS_REACH_USUAL;
    cut.to = QRS_REACH_USUAL;
    filter_qrs(&cut, cut.from, cut.to - cut.from);
    cut.centre = find_centre(&cut);

    cut_slow_wave(&cut, FIRST, POINTS_BEFORE, out);
    cut_qrs(&cut, &out[POINTS_BEFORE]);
    cut_slow_wave(&cut, FINE_TO, POINTS_AFTER, &out[POINTS_BEFORE + POINTS_FINE]);
    remove_slope(out);
}
