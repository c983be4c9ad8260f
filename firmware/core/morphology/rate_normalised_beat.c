#include "morphology/rate_normalised_beat.h"

#include "dsp/filter_bank.h"
#include "dsp/resample.h"
#include "nn/model_format.h"
#include "util/intervals.h"
#include "util/vectors.h"

// The output grid, in samples from the centre of the QRS at 75 bpm. It has every sample from
// FINE_FROM to FINE_TO, and every second sample outside.
#define GRID_FIRST (-72)
#define FINE_FROM (-20)
#define FINE_TO 24
#define GRID_LAST 106

#define POINTS_BEFORE ((FINE_FROM - GRID_FIRST) / 2)
#define POINTS_FINE (FINE_TO - FINE_FROM)
#define POINTS_AFTER ((GRID_LAST - FINE_TO) / 2 + 1)
_Static_assert(POINTS_BEFORE + POINTS_FINE + POINTS_AFTER == HL_CYCLE_LENGTH,
               "the grid must fill the model input");

// The QRS keeps its width at any rate, so only time beyond this many samples from its centre is
// warped.
#define UNWARPED_REACH 12
#define WARP_RR_MIN 100 // samples; the RR interval is clamped to this range
#define WARP_RR_MAX 400
#define WARP_PERCENT_MAX 142 // the largest warp: sqrt(WARP_RR_MAX / HL_RESTING_INTERVAL)

#define END_POINTS 8  // values averaged at each end for detrending
#define SLOPE_BITS 10 // fraction bits of the trend's slope

#define CENTRE_REACH 24 // samples either way that the centroid weighs
#define CENTRE_PASSES 2
#define CENTRE_SHIFT_MAX 20 // the most samples between the centre and R
#define CENTROID_BITS 17    // kept of the total weight, so that the Q8 moment fits 32 bits

// Samples either side of R that are filtered at the full rate: at first, and at most.
#define QRS_REACH_INITIAL 28
#define QRS_REACH_MAX 52

// The most half-rate samples that the P or T part reads.
#define HALF_RATE_MAX (POINTS_AFTER * WARP_PERCENT_MAX / 100 + HL_FILTER_SPAN_STEP)

// The mapping from the output grid to one beat's samples. Positions are samples, Q16.
typedef struct {
    const hl_sample_ring *ring;
    hl_filter filter;
    uint32_t r_peak;
    int32_t before, after; // the warp factors before and after the QRS, Q16
    int32_t centre;        // the position of the QRS's centre, from R
    int32_t from, to;      // the part of `qrs` that has been filtered, in samples from R
    int16_t qrs[2 * QRS_REACH_MAX];
} time_warp;

static int32_t whole_samples(int32_t position) {
    return position >> HL_POSITION_BITS;
}

static void filter_qrs(time_warp *warp, int32_t from, int32_t count) {
    hl_filter_bank_read(warp->ring, warp->filter, hl_time_plus(warp->r_peak, from), (size_t)count,
                        1, &warp->qrs[QRS_REACH_MAX + from]);
}

// Extends the filtered part of `qrs` to cover samples `first` to `last`. Returns a pointer to R.
static const int16_t *qrs_between(time_warp *warp, int32_t first, int32_t last) {
    while (first < warp->from) {
        warp->from -= HL_FILTER_SPAN_STEP;
        filter_qrs(warp, warp->from, HL_FILTER_SPAN_STEP);
    }
    for (; last >= warp->to; warp->to += HL_FILTER_SPAN_STEP) {
        filter_qrs(warp, warp->to, HL_FILTER_SPAN_STEP);
    }
    return &warp->qrs[QRS_REACH_MAX];
}

// The mean of the intervals on either side. A missed beat makes one of them far too long.
static int32_t interval_around(const hl_beat *beat) {
    const int32_t shorter = hl_min(beat->interval, beat->next_interval);
    const int32_t longer = hl_max(beat->interval, beat->next_interval);
    if (longer == 0) {
        return HL_RESTING_INTERVAL;
    }
    const int32_t mean = shorter == 0 ? longer : (shorter + hl_min(longer, 2 * shorter)) / 2;
    return hl_clamp(mean, WARP_RR_MIN, WARP_RR_MAX);
}

// The centroid of the squared slope in a parabolic window around `at`, as a position from `at`.
static int32_t slope_centroid(const int16_t *at) {
    int64_t total = 1;
    int64_t moment = 0;
    HL_UNROLL(49)
    for (int32_t k = -CENTRE_REACH; k <= CENTRE_REACH; k++) {
        const int32_t slope = at[k + 1] - at[k - 1];
        const int32_t weighted = slope * ((CENTRE_REACH + 1) * (CENTRE_REACH + 1) - k * k);
        total += (int64_t)weighted * slope;
        moment += (int64_t)weighted * (slope * k);
    }
    // Shift both sums down to 32 bits, because the Cortex-M4 has no 64-bit divide.
    const int32_t excess = hl_max(63 - __builtin_clzll((uint64_t)total) - CENTROID_BITS, 0);
    const int32_t q8 = (int32_t)(moment >> excess) * HL_Q8_ONE / (int32_t)(total >> excess);
    return q8 * (HL_POSITION_ONE / HL_Q8_ONE);
}

// The beat is aligned on its slope centroid and not on R. When R and S are of similar size, the
// peak can jump between them from day to day, but the centroid hardly moves.
static int32_t find_centre(time_warp *warp) {
    int32_t centre = 0;
    for (int32_t pass = 0, middle = 0; pass < CENTRE_PASSES; pass++) {
        const int16_t *at_r =
            qrs_between(warp, middle - CENTRE_REACH - 1, middle + CENTRE_REACH + 1);
        centre = hl_clamp(middle * HL_POSITION_ONE + slope_centroid(&at_r[middle]),
                          -CENTRE_SHIFT_MAX * HL_POSITION_ONE, CENTRE_SHIFT_MAX * HL_POSITION_ONE);
        middle = whole_samples(centre + HL_POSITION_ONE / 2);
        if (middle == 0) {
            break; // another pass would find the same
        }
    }
    return centre;
}

// The position in the signal, from R, of a time on the output grid.
static int32_t position_of(const time_warp *warp, int32_t time) {
    const int32_t inside = hl_clamp(time, -UNWARPED_REACH, UNWARPED_REACH);
    return warp->centre + inside * HL_POSITION_ONE +
           (time - inside) * (time < 0 ? warp->before : warp->after);
}

static void cut_qrs(time_warp *warp, int16_t *out) {
    const int32_t first = position_of(warp, FINE_FROM);
    const int32_t last = position_of(warp, FINE_TO - 1);
    const int16_t *at_r =
        qrs_between(warp, whole_samples(first) - 1, whole_samples(last) + HL_NEIGHBOURS_AFTER);
    int16_t *const middle = &out[-FINE_FROM];
    hl_interpolate(at_r, first, warp->before, -UNWARPED_REACH - FINE_FROM, out);
    hl_interpolate(at_r, position_of(warp, -UNWARPED_REACH), HL_POSITION_ONE, 2 * UNWARPED_REACH,
                   &middle[-UNWARPED_REACH]);
    hl_interpolate(at_r, position_of(warp, UNWARPED_REACH), warp->after, FINE_TO - UNWARPED_REACH,
                   &middle[UNWARPED_REACH]);
}

// The P and T waves need only every second sample, and no sharp filter.
static void cut_slow_wave(const time_warp *warp, int32_t time, int32_t count, int16_t *out) {
    const hl_filter filter =
        warp->filter == HL_FILTER_LOW_PASS ? HL_FILTER_SHORT_LOW_PASS : warp->filter;
    const int32_t step = time < 0 ? warp->before : warp->after;
    const int32_t start = whole_samples(position_of(warp, time)) - 2;
    const int32_t first = (position_of(warp, time) - start * HL_POSITION_ONE) / 2;
    const int32_t needed = whole_samples(first + (count - 1) * step) + HL_NEIGHBOURS_AFTER + 1;

    int16_t signal[HALF_RATE_MAX];
    hl_filter_bank_read(warp->ring, filter, hl_time_plus(warp->r_peak, start),
                        (size_t)HL_FILTER_SPAN(2 * needed) / 2, 2, signal);
    hl_interpolate(signal, first, step, (size_t)count, out);
}

static int32_t sqrt_q16(int32_t value) {
    return (int32_t)hl_sqrt((uint64_t)value * HL_POSITION_ONE);
}

// Subtracts the ramp from an even number of values, and returns a pointer past them.
static inline int16_t *subtract_ramp(int16_t *values, size_t count, hl_simd16_ramp *ramp) {
    HL_UNROLL(7)
    for (size_t i = 0; i < count; i += 2) {
        hl_simd16_store(&values[i],
                        hl_simd16_sub_sat(hl_simd16_load(&values[i]), hl_simd16_ramp_next(ramp)));
    }
    return &values[count];
}

// Baseline wander is nearly linear over one beat, so subtract the line that levels the two ends.
static void detrend(int16_t *cycle) {
    const int32_t rise =
        hl_sum(&cycle[HL_CYCLE_LENGTH - END_POINTS], END_POINTS) - hl_sum(cycle, END_POINTS);
    const int32_t run = END_POINTS * (GRID_LAST - GRID_FIRST - 2 * (END_POINTS - 1));
    const uint32_t slope = (uint32_t)(rise * (1 << SLOPE_BITS) / run)
                           << (HL_LANE_BITS - SLOPE_BITS);
    hl_simd16_ramp ramp = {.level = (uint32_t)GRID_FIRST * slope, .step = 2 * slope};
    cycle = subtract_ramp(cycle, POINTS_BEFORE, &ramp);
    ramp.step = slope;
    cycle = subtract_ramp(cycle, POINTS_FINE, &ramp);
    ramp.step = 2 * slope;
    subtract_ramp(cycle, POINTS_AFTER, &ramp);
}

void hl_rate_normalised_beat_cut(const hl_sample_ring *ring, hl_filter filter, const hl_beat *beat,
                                 int16_t *out) {
    time_warp warp; // not initialised, to save clearing `qrs`
    warp.ring = ring;
    warp.filter = filter;
    warp.r_peak = beat->time;
    // QT follows the square root of the interval, as Bazett found. PR moves about half as much.
    warp.after = sqrt_q16(interval_around(beat) * HL_POSITION_ONE / HL_RESTING_INTERVAL);
    warp.before = sqrt_q16(warp.after);
    warp.from = -QRS_REACH_INITIAL;
    warp.to = QRS_REACH_INITIAL;
    filter_qrs(&warp, warp.from, warp.to - warp.from);
    warp.centre = find_centre(&warp);

    cut_slow_wave(&warp, GRID_FIRST, POINTS_BEFORE, out);
    cut_qrs(&warp, &out[POINTS_BEFORE]);
    cut_slow_wave(&warp, FINE_TO, POINTS_AFTER, &out[POINTS_BEFORE + POINTS_FINE]);
    detrend(out);
}
