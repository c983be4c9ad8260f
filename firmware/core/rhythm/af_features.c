#include "rhythm/af_features.h"

#include "util/fixed_point.h"
#include "util/intervals.h"
#include "util/sort.h"

#define MEDIAN_PER_TOLERANCE 24

// Each atrial point is the mean of two values of the shape, in 1/400 of the beat's height.
#define ATRIAL_PER_HEIGHT 400
#define ATRIAL_LIMIT 100
#define ATRIAL_UNIT 12 // the level that becomes 1.0 in the features

void hl_af_extract_atrial(const hl_beat *beat, int8_t atrial[HL_ATRIAL_POINTS]) {
    const int16_t *samples = beat->shape.samples;
    const int32_t last = HL_ATRIAL_POINTS - 1;
    const int32_t first_level = samples[0] + samples[1];
    const int32_t rise = samples[2 * last] + samples[2 * last + 1] - first_level;
    const int32_t height = hl_max(beat->shape.highest - beat->shape.lowest, 1);
    int32_t levels[HL_ATRIAL_POINTS];
    int32_t sum = 0;
    for (int32_t i = 0; i <= last; i++) {
        levels[i] = samples[2 * i] + samples[2 * i + 1] - first_level - rise * i / last;
        sum += levels[i];
    }
    for (int32_t i = 0; i <= last; i++) {
        const int32_t level = beat->polarity * (levels[i] - sum / HL_ATRIAL_POINTS);
        const int32_t scaled = level * (ATRIAL_PER_HEIGHT / 2) / height;
        atrial[i] = (int8_t)hl_limited(scaled, ATRIAL_LIMIT);
    }
}

// Sorts `values`, which needs one spare entry, and writes quartiles `first` to `last` (1 to 3) vs
// `tolerance` to consecutive features.
static void describe_quartiles(int16_t *values, size_t count, size_t first, size_t last,
                               int32_t tolerance, int16_t *features) {
    values[count] = 0;
    hl_sort(values, count, values);
    for (size_t quarter = first; quarter <= last; quarter++) {
        features[quarter - first] = hl_log_ratio(values[count * quarter / 4] + 1, tolerance) / 2;
    }
}

// Writes how much each interval differs from the one `lag` beats before, and returns the number
// written. Bigeminy and trigeminy repeat at some lag; AF does not.
static size_t changes_at(const int16_t *intervals, size_t count, size_t lag, int16_t *changes) {
    for (size_t i = lag; i < count; i++) {
        changes[i - lag] = (int16_t)hl_abs(intervals[i] - intervals[i - lag]);
    }
    return count - lag;
}

// The counts of sample entropy: pairs of intervals that match, and whose predecessors match too.
static void describe_entropy(const int16_t *intervals, size_t count, int32_t tolerance,
                             int16_t *features) {
    int32_t matches = 0;
    int32_t repeated_matches = 0;
    for (size_t i = 1; i < count; i++) {
        const int32_t lowest = intervals[i] - tolerance;
        HL_UNROLL(4)
        for (const int16_t *other = &intervals[i + 1]; other != &intervals[count]; other++) {
            if ((uint32_t)(*other - lowest) <= 2 * (uint32_t)tolerance) {
                matches++;
                repeated_matches += hl_is_within(intervals[i - 1] - other[-1], tolerance);
            }
        }
    }
    features[HL_AF_MATCHES] = hl_log_ratio(8 * matches, (int32_t)((count - 1) * (count - 2)));
    features[HL_AF_REPEATED_MATCHES] = hl_log_ratio(3 * (repeated_matches + 1), matches + 3);
}

static void describe_intervals(const hl_af *af, int16_t *features) {
    const size_t count = af->count;
    int16_t intervals[HL_AF_BEATS] = {0};
    int16_t work[HL_AF_BEATS + 1];
    for (size_t i = 0; i < count; i++) {
        intervals[i] = hl_af_beat_at(af, i)->interval;
    }
    hl_sort(intervals, count, work);
    const int32_t median = work[count / 2];
    const int32_t tolerance = median / MEDIAN_PER_TOLERANCE + 1;
    features[HL_AF_MEDIAN_RR] = hl_log_ratio(median, HL_RESTING_INTERVAL);
    features[HL_AF_RR_SHORT] = 3 * hl_log_ratio(work[1], median);
    features[HL_AF_RR_Q1] = 3 * hl_log_ratio(work[count / 4], median);
    features[HL_AF_RR_Q3] = 3 * hl_log_ratio(work[count * 3 / 4], median);
    features[HL_AF_RR_LONG] = 3 * hl_log_ratio(work[count - 2], median);

    // Ectopic beats leave clusters with wide gaps between them; AF fills its range.
    int32_t widest_gap = 0;
    for (size_t i = 2; i < count - 1; i++) {
        widest_gap = hl_max(widest_gap, work[i] - work[i - 1]);
    }
    features[HL_AF_RR_WIDEST_GAP] = hl_log_ratio(4 * widest_gap, work[count - 2] - work[1]);

    describe_entropy(intervals, count, tolerance, features);
    describe_quartiles(work, changes_at(intervals, count, 1, work), 1, 3, tolerance,
                       &features[HL_AF_LAG1_CHANGE_Q1]);
    describe_quartiles(work, changes_at(intervals, count, 2, work), 1, 2, tolerance,
                       &features[HL_AF_LAG2_CHANGE_Q1]);
    describe_quartiles(work, changes_at(intervals, count, 3, work), 2, 2, tolerance,
                       &features[HL_AF_LAG3_CHANGE_Q2]);

    size_t normal_changes = 0;
    for (size_t i = 2; i < count; i++) {
        const hl_af_beat *beat = hl_af_beat_at(af, i);
        if (beat->follows && beat->label == HL_CLASS_NORMAL &&
            hl_af_beat_at(af, i - 1)->label == HL_CLASS_NORMAL &&
            hl_af_beat_at(af, i - 2)->label == HL_CLASS_NORMAL) {
            work[normal_changes++] = (int16_t)hl_abs(intervals[i] - intervals[i - 1]);
        }
    }
    features[HL_AF_NORMAL_CHANGE_SHARE] = (int16_t)(2 * HL_Q8_ONE * normal_changes / count);
    describe_quartiles(work, normal_changes, 1, 2, tolerance, &features[HL_AF_NORMAL_CHANGE_Q1]);
}

static void describe_beats(const hl_af *af, int16_t *features) {
    int32_t ventricular = 0, supraventricular = 0, breaks = 0, template_correlation = 0,
            noise_logit = 0;
    for (size_t i = 0; i < af->count; i++) {
        const hl_af_beat *beat = hl_af_beat_at(af, i);
        ventricular += beat->label == HL_CLASS_VENTRICULAR;
        supraventricular += beat->label == HL_CLASS_SUPRAVENTRICULAR;
        breaks += !beat->follows;
        template_correlation += beat->template_correlation;
        noise_logit += beat->noise_logit;
    }
    features[HL_AF_V_SHARE] = (int16_t)(4 * HL_Q8_ONE * ventricular / af->count);
    features[HL_AF_S_SHARE] = (int16_t)(4 * HL_Q8_ONE * supraventricular / af->count);
    features[HL_AF_BREAK_SHARE] = (int16_t)(4 * HL_Q8_ONE * breaks / af->count);
    features[HL_AF_TEMPLATE_DISTANCE] =
        (int16_t)(4 * (HL_Q8_ONE - template_correlation / af->count));
    features[HL_AF_NOISE_LOGIT] = (int16_t)(noise_logit / af->count / 3);
    features[HL_AF_MISSING_SHARE] =
        (int16_t)(2 * HL_Q8_ONE * (HL_AF_BEATS - af->count) / HL_AF_BEATS);
}

// A P wave is locked to the QRS, so it survives averaging. Fibrillatory waves cancel out.
static void describe_atria(const hl_af *af, int16_t *features) {
    int32_t sums[HL_ATRIAL_POINTS] = {0};
    int32_t count = 0, energy = 0, slope_energy = 0;
    for (size_t i = 0; i < af->count; i++) {
        const hl_af_beat *beat = hl_af_beat_at(af, i);
        if (beat->label == HL_CLASS_VENTRICULAR) {
            continue;
        }
        count++;
        int32_t previous = beat->atrial[0];
        for (size_t point = 0; point < HL_ATRIAL_POINTS; point++) {
            const int32_t level = beat->atrial[point];
            sums[point] += level;
            energy += level * level;
            slope_energy += (level - previous) * (level - previous);
            previous = level;
        }
    }
    count = hl_max(count, 1);

    int32_t coherent = 0, coherent_slope = 0;
    for (size_t point = 0; point < HL_ATRIAL_POINTS; point++) {
        const int32_t slope = sums[point] - sums[point > 0 ? point - 1 : 0];
        coherent += sums[point] * sums[point] / count;
        coherent_slope += slope * slope / count;
        features[HL_AF_ATRIAL_MEAN + point] =
            (int16_t)(sums[point] * HL_Q8_ONE / (count * ATRIAL_UNIT));
    }
    const int32_t unit = count * HL_ATRIAL_POINTS * ATRIAL_UNIT * ATRIAL_UNIT / 4;
    features[HL_AF_ATRIAL_SNR] = hl_log_ratio(coherent, energy - coherent) / 2;
    features[HL_AF_ATRIAL_SLOPE_SNR] =
        hl_log_ratio(coherent_slope, slope_energy - coherent_slope) / 2;
    features[HL_AF_COHERENT_ENERGY] = hl_log_ratio(coherent, unit) / 2;
    features[HL_AF_COHERENT_SLOPE_ENERGY] = hl_log_ratio(coherent_slope, unit) / 2;
    features[HL_AF_RESIDUAL_SLOPE_ENERGY] = hl_log_ratio(slope_energy - coherent_slope, unit) / 2;
}

void hl_af_features(const hl_af *af, int16_t features[HL_AF_FEATURES]) {
    describe_intervals(af, features);
    describe_beats(af, features);
    describe_atria(af, features);
}
