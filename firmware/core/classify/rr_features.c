#include "classify/rr_features.h"

#include "util/fixed_point.h"
#include "util/intervals.h"
#include "util/sort.h"
#include "util/vectors.h"

#define RR_MAX (8 * HL_SAMPLE_RATE) // samples; longer intervals are clamped
#define RR_MEAN_BEATS 8
#define SLOW_MEAN_MEMORY 64

// The baseline RR follows gradual change quickly. It moves slowly during a run that starts
// abruptly, with intervals under 82 % of it.
#define BASELINE_MEMORY 4
#define BASELINE_MEMORY_IN_RUN 48
#define ABRUPT_PERCENT 82

// The usual change between intervals learns little from one far above it, which is likely ectopic.
#define USUAL_CHANGE_ONE 16 // it has four more fraction bits than a change
#define USUAL_CHANGE_MEMORY 24
#define USUAL_CHANGE_FLOOR (USUAL_CHANGE_ONE * HL_Q8_ONE / 100)
#define OUTLYING_CHANGE_RATIO 3
#define RECENT_CHANGE_MEMORY 4

#define RR_PER_TOLERANCE 16 // intervals within 1/16 of each other count as equal

// 3 * log2(a / b), Q8. The gain brings RR ratios, which are near 1, to the other features' range.
static int16_t rr_ratio(int32_t log_a, int32_t b) {
    return (int16_t)(3 * hl_limited(log_a - hl_log2(b), 3 * HL_Q8_ONE / 2));
}

// Scores how nearly `longest` is a whole multiple of `interval`, from 2 to -2, Q8; 0 if it is under
// 1.5 intervals. A blocked beat leaves a whole number of sinus intervals, whereas the pause after
// an ectopic run is unrelated to the run's interval.
static int16_t multiple_score(int32_t longest, int32_t interval) {
    const int32_t multiple = longest * HL_Q8_ONE / interval + HL_Q8_ONE / 2;
    const int32_t error = hl_abs(multiple % HL_Q8_ONE - HL_Q8_ONE / 2);
    return multiple < 2 * HL_Q8_ONE ? 0
                                    : (int16_t)(2 * HL_Q8_ONE - 12 * hl_min(error, HL_Q8_ONE / 3));
}

static int16_t share_near(const hl_rr_history *rr, int32_t interval) {
    const int32_t tolerance = interval / RR_PER_TOLERANCE;
    int32_t near = 0;
    HL_UNROLL(HL_RR_HISTORY)
    for (size_t i = 0; i < HL_RR_HISTORY; i++) { // unfilled entries hold 0
        near += hl_is_within(rr->intervals[i] - interval, tolerance);
    }
    return (int16_t)(2 * HL_Q8_ONE * near / rr->count);
}

static void describe_regularity(const hl_rr_history *rr, int32_t median, int16_t *features) {
    const int16_t *changes = rr->sorted_changes;
    const size_t count = rr->count - 1U;
    const int32_t tolerance = median / RR_PER_TOLERANCE;
    for (size_t quarter = 1; quarter <= 3; quarter++) {
        features[HL_BEAT_RR_CHANGE_Q1 + quarter - 1] =
            hl_log_ratio(changes[count * quarter / 4] + 2, tolerance) / 2;
    }
}

static void add_change(hl_rr_history *rr, int32_t size, bool is_trusted) {
    rr->recent_change =
        hl_moving_average(rr->recent_change, hl_min(size, HL_Q8_ONE / 3), RECENT_CHANGE_MEMORY);
    if (is_trusted) {
        const int32_t limit = OUTLYING_CHANGE_RATIO * hl_max(rr->usual_change, USUAL_CHANGE_FLOOR);
        rr->usual_change = hl_moving_average(
            rr->usual_change, hl_min(size * USUAL_CHANGE_ONE, limit), USUAL_CHANGE_MEMORY);
    }
}

void hl_rr_history_add(hl_rr_history *rr, const hl_beat *beat, const hl_beat_timing *timing) {
    if (beat->interval == 0) {
        return;
    }
    add_change(rr, hl_abs(timing->change), beat->trusted);
    const int32_t interval = timing->before;
    const int32_t scaled = interval * HL_RR_MEAN_ONE;
    const bool in_run = scaled * 100 < rr->baseline * ABRUPT_PERCENT;
    // One long interval is usually the pause after an early beat, so it counts for little.
    const int32_t towards = hl_min(scaled, rr->baseline * 5 / 4);
    rr->baseline =
        hl_moving_average(rr->baseline, towards, in_run ? BASELINE_MEMORY_IN_RUN : BASELINE_MEMORY);
    const int32_t memory = rr->count < HL_RR_HISTORY ? rr->count : SLOW_MEAN_MEMORY;
    rr->slow_mean = hl_moving_average(rr->slow_mean, scaled, memory);

    const int16_t *oldest = &rr->intervals[HL_RR_HISTORY - 1];
    hl_sorted_update(rr->sorted, rr->count, HL_RR_HISTORY, *oldest, (int16_t)interval);
    hl_sorted_update(rr->sorted_changes, rr->count - 1U, HL_RR_HISTORY - 1,
                     (int16_t)hl_abs(oldest[0] - oldest[-1]),
                     (int16_t)hl_abs(interval - rr->intervals[0]));
    hl_push_front(rr->intervals, HL_RR_HISTORY, (int16_t)interval);
    rr->count = hl_saturating_increment(rr->count, HL_RR_HISTORY);
}

static void seed_history(hl_rr_history *rr, const hl_beat *beat) {
    const int32_t known = hl_min(hl_max(beat->interval, beat->next_interval), RR_MAX);
    const int32_t guess = known > 0 ? known : HL_RESTING_INTERVAL;
    *rr = (hl_rr_history){0};
    rr->intervals[0] = rr->sorted[0] = (int16_t)guess;
    rr->slow_mean = rr->baseline = (int16_t)(guess * HL_RR_MEAN_ONE);
    rr->usual_change = OUTLYING_CHANGE_RATIO * USUAL_CHANGE_FLOOR;
    rr->count = 1;
}

// Intervals from noise, or from before a long break, would make the first clean ones seem early.
static void restart_if_stale(hl_rr_history *rr, const hl_beat *beat) {
    const bool is_after_break = rr->count == 0 || beat->time - rr->last_time > RR_MAX;
    if (rr->count == 0 || (beat->trusted && hl_rr_history_is_stale(rr))) {
        seed_history(rr, beat);
    }
    rr->last_time = beat->time;
    if (beat->trusted) {
        rr->untrusted = 0;
    } else {
        rr->untrusted = is_after_break
                            ? HL_RR_UNTRUSTED_MAX
                            : hl_saturating_increment(rr->untrusted, HL_RR_UNTRUSTED_MAX);
    }
}

static int32_t recent_mean(const hl_rr_history *rr) {
    return hl_sum(rr->intervals, RR_MEAN_BEATS) / hl_min(rr->count, RR_MEAN_BEATS);
}

hl_beat_timing hl_rr_timing(hl_rr_history *rr, const hl_beat *beat) {
    restart_if_stale(rr, beat);
    const int32_t median = rr->sorted[rr->count / 2];
    const int32_t mean = recent_mean(rr);
    const int32_t before = beat->interval > 0 ? hl_min(beat->interval, RR_MAX) : median;
    const int32_t after = beat->next_interval > 0 ? beat->next_interval : median;
    return (hl_beat_timing){.before = (int16_t)before,
                            .after = hl_saturate16(after),
                            .before_vs_mean = hl_log_ratio(before, mean),
                            .after_vs_mean = hl_log_ratio(after, mean),
                            .change = hl_log_ratio(before, rr->intervals[0])};
}

void hl_rr_features(const hl_rr_history *rr, const hl_beat_timing *timing, int16_t *features) {
    const size_t count = rr->count;
    const int16_t *sorted = rr->sorted;
    const int32_t median = sorted[count / 2];
    const int32_t mean = recent_mean(rr);
    const int32_t before = timing->before, after = timing->after;
    const int32_t log_before = hl_log2(before);
    const int32_t log_scaled = log_before + hl_log2(HL_RR_MEAN_ONE);
    features[HL_BEAT_RR_VS_MEAN] = rr_ratio(log_before, mean);
    features[HL_BEAT_NEXT_RR_VS_MEAN] = rr_ratio(hl_log2(after), mean);
    features[HL_BEAT_RR_VS_MEDIAN] = rr_ratio(log_before, median);
    features[HL_BEAT_RR_PAIR_VS_MEDIAN] = rr_ratio(hl_log2(before + after), 2 * median);
    features[HL_BEAT_RR_VS_1_BACK] = rr_ratio(log_before, rr->intervals[0]);
    features[HL_BEAT_RR_VS_2_BACK] = rr_ratio(log_before, rr->intervals[count > 1 ? 1 : 0]);
    features[HL_BEAT_RR_VS_3_BACK] = rr_ratio(log_before, rr->intervals[count > 2 ? 2 : 0]);
    features[HL_BEAT_RR_VS_SLOW_MEAN] = rr_ratio(log_scaled, rr->slow_mean);
    features[HL_BEAT_RR_VS_BASELINE] = rr_ratio(log_scaled, rr->baseline);
    features[HL_BEAT_RR_VS_LONG] = rr_ratio(log_before, hl_rr_long(rr));
    features[HL_BEAT_PAUSE_IS_MULTIPLE] = multiple_score(hl_max(sorted[count - 1], after), before);
    features[HL_BEAT_RR_VS_SHORT] = rr_ratio(log_before, sorted[count / 8]);
    features[HL_BEAT_RR] = hl_log_ratio(before, HL_RESTING_INTERVAL);
    features[HL_BEAT_SHARE_NEAR_MEDIAN] = share_near(rr, median);
    features[HL_BEAT_SHARE_NEAR_RR] = share_near(rr, before);
    features[HL_BEAT_INTERVALS_TO_LEARN] =
        (int16_t)(HL_Q8_ONE * (HL_RR_HISTORY - rr->count) / RR_MEAN_BEATS);
    describe_regularity(rr, median, features);
}

static int16_t vs_usual_change(const hl_rr_history *rr, int32_t change) {
    const int32_t unit = OUTLYING_CHANGE_RATIO * (rr->usual_change + USUAL_CHANGE_FLOOR);
    return hl_limited(change * USUAL_CHANGE_ONE * HL_Q8_ONE / unit, 4 * HL_Q8_ONE);
}

void hl_rr_variability_features(const hl_rr_history *rr, const hl_beat_timing *timing,
                                int16_t *features) {
    features[HL_BEAT_RECENT_RR_CHANGE] = 6 * rr->recent_change;
    features[HL_BEAT_CHANGE_VS_USUAL] = vs_usual_change(rr, timing->change);
    features[HL_BEAT_NEXT_CHANGE_VS_USUAL] =
        vs_usual_change(rr, timing->after_vs_mean - timing->before_vs_mean);
}
