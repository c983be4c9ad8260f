#include "timing.h"

#include "fixed.h"
#include "intervals.h"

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
static int16_t ratio(int32_t a, int32_t b) {
    return (int16_t)(3 * hl_clamp(hl_log_ratio(a, b), -3 * HL_Q8_ONE / 2, 3 * HL_Q8_ONE / 2));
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
    int32_t near = 0;
    for (size_t i = 0; i < timing->count; i++) {
        near += hl_abs(timing->intervals[i] - interval) * INTERVAL_PER_TOLERANCE <= interval;
    }
    return (int16_t)(2 * HL_Q8_ONE * near / timing->count);
}

static int16_t *describe_regularity(const hl_timing *timing, int32_t median, int16_t *out) {
    int16_t changes[HL_TIMING_BEATS] = {0};
    const size_t count = timing->count - 1U;
    for (size_t i = 0; i < count; i++) {
        changes[i] = (int16_t)hl_abs(timing->intervals[i] - timing->intervals[i + 1]);
    }
    hl_sort(changes, count, changes);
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
    timing->held = hl_follow(timing->held, towards, in_run ? HELD_MEMORY_IN_RUN : HELD_MEMORY);
    const int32_t memory = timing->count < HL_TIMING_BEATS ? timing->count : SLOW_MEMORY;
    timing->slow_mean = hl_follow(timing->slow_mean, scaled, memory);
    hl_push_front(timing->intervals, HL_TIMING_BEATS, interval);
    timing->count = hl_count_up(timing->count, HL_TIMING_BEATS);
}

static void start_from(hl_timing *timing, const hl_beat *beat) {
    const int32_t known = hl_min(hl_max(beat->interval, beat->next_interval), INTERVAL_MAX);
    const int32_t guess = known > 0 ? known : HL_RESTING_INTERVAL;
    timing->intervals[0] = (int16_t)guess;
    timing->slow_mean = timing->held = (int16_t)(guess * MEAN_ONE);
    timing->count = 1;
}

int16_t *hl_timing_describe(hl_timing *timing, const hl_beat *beat, hl_lateness *lateness,
                            int16_t *out) {
    if (timing->count == 0) {
        start_from(timing, beat);
    }
    const size_t count = timing->count;
    int16_t sorted[HL_TIMING_BEATS];
    hl_sort(timing->intervals, count, sorted);
    const int32_t median = sorted[count / 2];
    const int32_t recent = hl_min((int32_t)count, RECENT);
    int32_t mean = 0;
    for (int32_t i = 0; i < recent; i++) {
        mean += timing->intervals[i];
    }
    mean /= recent;

    const int32_t before = beat->interval > 0 ? hl_min(beat->interval, INTERVAL_MAX) : median;
    const int32_t after = beat->next_interval > 0 ? beat->next_interval : median;
    *lateness = (hl_lateness){hl_log_ratio(before, mean), hl_log_ratio(after, mean)};

    *out++ = ratio(before, mean);
    *out++ = ratio(after, mean);
    *out++ = ratio(before, median);
    *out++ = ratio(before + after, 2 * median);
    *out++ = ratio(before, timing->intervals[0]);
    *out++ = ratio(before, timing->intervals[count > 1 ? 1 : 0]);
    *out++ = ratio(before, timing->intervals[count > 2 ? 2 : 0]);
    *out++ = ratio(before * MEAN_ONE, timing->slow_mean);
    *out++ = ratio(before * MEAN_ONE, timing->held);
    *out++ = ratio(before, sorted[count * 7 / 8]);
    *out++ = wholeness(hl_max(sorted[count - 1], after), before);
    *out++ = ratio(before, sorted[count / 8]);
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
