#include "classify/rr_features.h"

#include "util/fixed_point.h"
#include "util/intervals.h"
#include "util/sort.h"
#include "util/vectors.h"

#define INTERVAL_MAX (8 * HL_SAMPLE_RATE)
#define MEAN_ONE 16
#define RECENT 8
#define SLOW_MEMORY 64

// The held interval follows gradual change, but outlasts a run that starts abruptly.
#define HELD_MEMORY 4
#define HELD_MEMORY_IN_RUN 48
#define ABRUPT_PERCENT 82

#define INTERVAL_PER_TOLERANCE 16

// Ratios of intervals are near 1, so they are magnified to the size of the other features.
static int16_t ratio(int32_t log_a, int32_t b) {
    return (int16_t)(3 * hl_limited(log_a - hl_log2(b), 3 * HL_Q8_ONE / 2));
}

// A blocked beat leaves a gap of a whole number of sinus intervals. The pause after an ectopic run
// has no such tie to the run's own interval. Positive for a whole number, and 0 for no gap.
static int16_t wholeness(int32_t longest, int32_t interval) {
    const int32_t multiple = longest * HL_Q8_ONE / interval + HL_Q8_ONE / 2;
    const int32_t error = hl_abs(multiple % HL_Q8_ONE - HL_Q8_ONE / 2);
    return multiple < 2 * HL_Q8_ONE ? 0
                                    : (int16_t)(2 * HL_Q8_ONE - 12 * hl_min(error, HL_Q8_ONE / 3));
}

static int16_t share_near(const hl_timing *timing, int32_t interval) {
    const int32_t tolerance = interval / INTERVAL_PER_TOLERANCE;
    int32_t near = 0;
    HL_UNROLL(HL_TIMING_BEATS)
    for (size_t i = 0; i < HL_TIMING_BEATS; i++) { // the places not yet filled hold 0
        near += hl_is_within(timing->intervals[i] - interval, tolerance);
    }
    return (int16_t)(2 * HL_Q8_ONE * near / timing->count);
}

static int16_t *describe_regularity(const hl_timing *timing, int32_t median, int16_t *out) {
    const int16_t *changes = timing->sorted_changes;
    const size_t count = timing->count - 1U;
    const int32_t tolerance = median / INTERVAL_PER_TOLERANCE;
    for (size_t quarter = 1; quarter <= 3; quarter++) {
        *out++ = hl_log_ratio(changes[count * quarter / 4] + 2, tolerance) / 2;
    }
    return out;
}

static void learn(hl_timing *timing, int32_t interval) {
    const int32_t scaled = interval * MEAN_ONE;
    const bool in_run = scaled * 100 < timing->held * ABRUPT_PERCENT;
    // One long interval is usually the pause after an early beat, so it counts for little.
    const int32_t towards = hl_min(scaled, timing->held * 5 / 4);
    timing->held =
        hl_moving_average(timing->held, towards, in_run ? HELD_MEMORY_IN_RUN : HELD_MEMORY);
    const int32_t memory = timing->count < HL_TIMING_BEATS ? timing->count : SLOW_MEMORY;
    timing->slow_mean = hl_moving_average(timing->slow_mean, scaled, memory);

    const int16_t *oldest = &timing->intervals[HL_TIMING_BEATS - 1];
    hl_sorted_update(timing->sorted, timing->count, HL_TIMING_BEATS, *oldest, (int16_t)interval);
    hl_sorted_update(timing->sorted_changes, timing->count - 1U, HL_TIMING_BEATS - 1,
                     (int16_t)hl_abs(oldest[0] - oldest[-1]),
                     (int16_t)hl_abs(interval - timing->intervals[0]));
    hl_push_front(timing->intervals, HL_TIMING_BEATS, (int16_t)interval);
    timing->count = hl_saturating_increment(timing->count, HL_TIMING_BEATS);
}

static void start_from(hl_timing *timing, const hl_beat *beat) {
    const int32_t known = hl_min(hl_max(beat->interval, beat->next_interval), INTERVAL_MAX);
    const int32_t guess = known > 0 ? known : HL_RESTING_INTERVAL;
    timing->intervals[0] = timing->sorted[0] = (int16_t)guess;
    timing->slow_mean = timing->held = (int16_t)(guess * MEAN_ONE);
    timing->count = 1;
}

int16_t *hl_timing_describe(hl_timing *timing, const hl_beat *beat, hl_lateness *lateness,
                            int16_t *out) {
    if (timing->count == 0) {
        start_from(timing, beat);
    }
    const size_t count = timing->count;
    const int16_t *sorted = timing->sorted;
    const int32_t median = sorted[count / 2];
    const int32_t mean = hl_sum(timing->intervals, RECENT) / hl_min((int32_t)count, RECENT);

    const int32_t before = beat->interval > 0 ? hl_min(beat->interval, INTERVAL_MAX) : median;
    const int32_t after = beat->next_interval > 0 ? beat->next_interval : median;
    *lateness = (hl_lateness){hl_log_ratio(before, mean), hl_log_ratio(after, mean)};

    const int32_t log_before = hl_log2(before);
    const int32_t log_scaled = log_before + hl_log2(MEAN_ONE);
    *out++ = ratio(log_before, mean);
    *out++ = ratio(hl_log2(after), mean);
    *out++ = ratio(log_before, median);
    *out++ = ratio(hl_log2(before + after), 2 * median);
    *out++ = ratio(log_before, timing->intervals[0]);
    *out++ = ratio(log_before, timing->intervals[count > 1 ? 1 : 0]);
    *out++ = ratio(log_before, timing->intervals[count > 2 ? 2 : 0]);
    *out++ = ratio(log_scaled, timing->slow_mean);
    *out++ = ratio(log_scaled, timing->held);
    *out++ = ratio(log_before, sorted[count * 7 / 8]);
    *out++ = wholeness(hl_max(sorted[count - 1], after), before);
    *out++ = ratio(log_before, sorted[count / 8]);
    *out++ = hl_log_ratio(before, HL_RESTING_INTERVAL);
    *out++ = share_near(timing, median);
    *out++ = share_near(timing, before);
    *out++ = (int16_t)(HL_Q8_ONE * (HL_TIMING_BEATS - timing->count) / RECENT);
    out = describe_regularity(timing, median, out);

    if (beat->interval > 0) {
        learn(timing, before);
    }
    return out;
}
