#include "rhythm/vf_features.h"

#include <string.h>

#include "classify/beat_clusters.h"
#include "morphology/reference_qrs.h"
#include "rhythm/vf_window.h"
#include "util/intervals.h"
#include "util/sort.h"
#include "util/vectors.h"

#define TYPICAL_AMPLITUDE 200 // microvolts RMS
#define TYPICAL_SWINGS 16
#define TYPICAL_CYCLE 25 // points
#define TYPICAL_SHARPNESS (-HL_Q8_ONE / 2)

// Cycle lengths, in points: from 625 down to 80 a minute.
#define CYCLE_MIN 6
#define CYCLE_MAX 47
#define LAGS (CYCLE_MAX + 3)

// The cycle is the shortest whose correlation is within this of the best, so that a multiple of it
// is not chosen.
#define CYCLE_TOLERANCE (HL_Q8_ONE / 8)

#define CUBE_SCALE (1 << 16) // of 2^32, so that a sum of cubes stays within 32 bits
#define QRS_NORM_PER_RMS 10  // a QRS's norm over the RMS of the rhythm that it is in, roughly

static int32_t rms_of(const int16_t *values) {
    return (int32_t)hl_sqrt((uint64_t)hl_dot(values, values, HL_VF_POINTS) / HL_VF_POINTS) + 1;
}

// Replaces each value by half its difference from the next. The last becomes 0.
static void differentiate(int16_t *values) {
    HL_UNROLL(4)
    for (size_t i = 0; i + 1 < HL_VF_POINTS; i++) {
        values[i] = (int16_t)((values[i + 1] - values[i]) >> 1);
    }
    values[HL_VF_POINTS - 1] = 0;
}

static void describe_distribution(const int16_t *values, int32_t rms, int16_t *features) {
    int16_t peaks[HL_VF_SEGMENTS];
    int32_t magnitudes = 0, cubes = 0, small = 0;
    for (size_t segment = 0; segment < HL_VF_SEGMENTS; segment++) {
        int32_t peak = 0;
        HL_UNROLL(4)
        for (size_t i = 0; i < HL_VF_SEGMENT_POINTS; i++) {
            const int32_t value = *values++;
            const int32_t magnitude = hl_abs(value);
            magnitudes += magnitude;
            cubes += hl_high_word(value * value, value * CUBE_SCALE);
            small += magnitude < rms / 4;
            peak = hl_max(peak, magnitude);
        }
        peaks[segment] = (int16_t)peak;
    }
    int32_t weakest_pair = INT16_MAX;
    for (size_t segment = 1; segment < HL_VF_SEGMENTS; segment++) {
        weakest_pair = hl_min(weakest_pair, hl_max(peaks[segment - 1], peaks[segment]));
    }
    hl_sort(peaks, HL_VF_SEGMENTS, peaks);
    const int32_t highest = peaks[HL_VF_SEGMENTS - 1];
    const int32_t unit_cube = hl_high_word(rms * rms, rms * CUBE_SCALE) + 1;
    const int32_t skew = hl_abs(cubes) / HL_VF_POINTS * HL_Q8_ONE / unit_cube;

    features[HL_VF_MEAN_MAGNITUDE] = 4 * hl_log_ratio(magnitudes, rms * HL_VF_POINTS * 3 / 4);
    features[HL_VF_PEAK] = 2 * hl_log_ratio(highest, 3 * rms);
    features[HL_VF_SKEW] = hl_limited(skew, 3 * HL_Q8_ONE);
    features[HL_VF_SMALL_SHARE] = (int16_t)(6 * HL_Q8_ONE * small / HL_VF_POINTS - 2 * HL_Q8_ONE);
    features[HL_VF_WEAKEST_PAIR] = hl_log_ratio(2 * weakest_pair, highest);
    features[HL_VF_MEDIAN_SEGMENT] = hl_log_ratio(2 * peaks[HL_VF_SEGMENTS / 2], highest);
}

// The mean product at each lag. The points' fixed RMS keeps these within 2^22.
static void autocovariance(const int16_t *points, int32_t covariances[LAGS]) {
    for (size_t lag = 0; lag < LAGS; lag++) {
        const size_t overlap = (HL_VF_POINTS - lag) & ~1U;
        covariances[lag] = (int32_t)hl_dot(points, &points[lag], overlap) / (int32_t)overlap;
    }
}

static int16_t correlation_of(int32_t covariance, int32_t variance) {
    return hl_limited(covariance * HL_Q8_ONE / hl_max(variance, 1), HL_Q8_ONE);
}

static int32_t highest_between(const int16_t *correlations, int32_t first, int32_t last) {
    int32_t highest = -HL_Q8_ONE;
    for (int32_t lag = first; lag <= last; lag++) {
        highest = hl_max(highest, correlations[lag]);
    }
    return highest;
}

static void describe_periodicity(const int16_t correlations[CYCLE_MAX + 2], int16_t *features) {
    int32_t trough = HL_Q8_ONE;
    int32_t cycle = CYCLE_MAX;
    for (int32_t lag = CYCLE_MAX; lag > 0; lag--) {
        trough = hl_min(trough, correlations[lag]);
        cycle = correlations[lag] < 0 ? lag : cycle; // a cycle lies beyond the first zero
    }
    cycle = hl_max(cycle, CYCLE_MIN);
    const int32_t best = highest_between(correlations, cycle, CYCLE_MAX);
    while (cycle < CYCLE_MAX && (correlations[cycle] < best - CYCLE_TOLERANCE ||
                                 correlations[cycle + 1] > correlations[cycle])) {
        cycle++;
    }
    const int32_t second = 2 * cycle < CYCLE_MAX
                               ? highest_between(correlations, 2 * cycle - 1, 2 * cycle + 1)
                               : correlations[cycle];
    features[HL_VF_TROUGH] = (int16_t)(4 * trough + 2 * HL_Q8_ONE);
    features[HL_VF_CYCLE_MATCH] = (int16_t)(4 * correlations[cycle] - 2 * HL_Q8_ONE);
    features[HL_VF_CYCLE_LENGTH] = 2 * hl_log_ratio(cycle, TYPICAL_CYCLE);
    features[HL_VF_SECOND_MATCH] = (int16_t)(3 * second - HL_Q8_ONE);
}

static void describe_autocorrelation(const int16_t *points, int16_t *features) {
    static const uint8_t short_lags[HL_VF_SHORT_LAGS] = {3, 4, 6, 8, 11, 14};
    int32_t covariances[LAGS];
    autocovariance(points, covariances);

    int16_t correlations[CYCLE_MAX + 2] = {HL_Q8_ONE};
    for (size_t lag = 1; lag < CYCLE_MAX + 2; lag++) {
        correlations[lag] = correlation_of(covariances[lag], covariances[0]);
    }
    for (size_t i = 0; i < HL_VF_SHORT_LAGS; i++) {
        features[HL_VF_AUTOCORRELATION + i] = 3 * correlations[short_lags[i]];
    }
    describe_periodicity(correlations, &features[HL_VF_SIGNAL_PERIODICITY]);

    // The slope's autocovariance is minus the second difference of the signal's.
    for (size_t lag = 1; lag < CYCLE_MAX + 2; lag++) {
        const int32_t sides = (covariances[lag - 1] + covariances[lag + 1]) / 2;
        correlations[lag] =
            correlation_of(covariances[lag] - sides, covariances[0] - covariances[1]);
    }
    describe_periodicity(correlations, &features[HL_VF_SLOPE_PERIODICITY]);
}

static void describe_swings(const int16_t *points, int16_t *features) {
    int32_t durations[2] = {0}; // of the last swing in each direction
    int32_t swings = 0, changes = 0, longest = 0, last_at = 0;
    int32_t direction = points[0] > 0 ? -1 : 1;
    for (int32_t i = 0; i < HL_VF_POINTS; i++) {
        if (HL_UNLIKELY(direction * points[i] > HL_VF_RMS / 2)) {
            int32_t *previous = &durations[swings++ % 2];
            changes += swings > 3 ? hl_abs(hl_log_ratio(i - last_at, *previous)) : 0;
            *previous = i - last_at;
            longest = hl_max(longest, i - last_at);
            last_at = i;
            direction = -direction;
        }
    }
    longest = hl_max(longest, HL_VF_POINTS - last_at);
    features[HL_VF_SWINGS] = 2 * hl_log_ratio(swings, TYPICAL_SWINGS);
    features[HL_VF_LONGEST_SWING] = hl_log_ratio(longest, HL_VF_SEGMENT_POINTS);
    features[HL_VF_SWING_CHANGE] = (int16_t)(2 * changes / hl_max(swings - 3, 1) - HL_Q8_ONE);
}

// Returns the window's RMS in microvolts.
HL_NOINLINE static int32_t describe_signal(const hl_sample_ring *ring, uint32_t end,
                                           int16_t *features) {
    hl_vf_window window;
    hl_vf_window_read(&window, ring, end);
    hl_sort(window.roughness, HL_VF_SEGMENTS, window.roughness);
    const int32_t roughness = window.roughness[HL_VF_SEGMENTS / 2];
    const int32_t log_amplitude = hl_log2(window.amplitude);
    features[HL_VF_AMPLITUDE] = (int16_t)((log_amplitude - hl_log2(TYPICAL_AMPLITUDE)) / 2);
    features[HL_VF_WANDER] = hl_log_ratio(window.wander, window.amplitude) / 2;
    features[HL_VF_MEDIAN_ROUGHNESS] = hl_log_ratio(2 * roughness, window.amplitude) / 2;
    features[HL_VF_PEAK_ROUGHNESS] = hl_log_ratio(window.roughness[HL_VF_SEGMENTS - 1], roughness);
    features[HL_VF_LEAST_ROUGHNESS] = hl_log_ratio(4 * window.roughness[0], window.amplitude) / 2;

    int16_t *series = window.points;
    describe_autocorrelation(series, features);
    describe_swings(series, features);
    describe_distribution(series, HL_VF_RMS, &features[HL_VF_OF_SIGNAL]);
    differentiate(series);
    const int32_t slope = rms_of(series);
    describe_distribution(series, slope, &features[HL_VF_OF_SLOPE]);
    differentiate(series);
    const int32_t curvature = rms_of(series);
    describe_distribution(series, curvature, &features[HL_VF_OF_CURVATURE]);
    features[HL_VF_MEAN_FREQUENCY] = 2 * hl_log_ratio(4 * slope, HL_VF_RMS);
    features[HL_VF_BANDWIDTH] = 3 * hl_log_ratio(2 * curvature, slope);
    return window.amplitude;
}

// Returns the highest.
static int32_t describe_envelope(const hl_vf *vf, int16_t *features) {
    int16_t heights[HL_VF_BLOCKS];
    for (size_t i = 0; i < HL_VF_BLOCKS; i++) { // the ring's oldest blocks are the window's
        heights[i] = vf->envelope[(vf->next_block + i) % HL_VF_ENVELOPE_BLOCKS];
    }
    hl_sort(heights, HL_VF_BLOCKS, heights);
    const int32_t highest = heights[HL_VF_BLOCKS - 1];
    features[HL_VF_ENVELOPE_MEDIAN] = hl_log_ratio(2 * heights[HL_VF_BLOCKS / 2], highest);
    features[HL_VF_ENVELOPE_FLOOR] = hl_log_ratio(4 * heights[1], highest);
    return highest;
}

// Sums over the beats in a window, Q8 unless they are counts.
typedef struct {
    int32_t count, matching, intervals;
    int32_t correlation, similarity, distance, sharpness, log_height, logit;
    int32_t log_interval, interval_change;
    int32_t peak_sharpness; // the highest, not a sum
    int32_t longest_gap;    // samples, not a sum
} beat_sums;

static beat_sums sum_beats(const hl_vf *vf, uint32_t end) {
    beat_sums sums = {.peak_sharpness = INT16_MIN};
    uint32_t last_time = end - HL_VF_SAMPLES;
    int32_t last_log_interval = 0;
    for (size_t i = HL_VF_RECENT_BEATS - vf->beat_count; i < HL_VF_RECENT_BEATS; i++) {
        const hl_vf_beat *beat = &vf->beats[(vf->next_beat + i) % HL_VF_RECENT_BEATS];
        if (end - beat->time > HL_VF_SAMPLES) {
            continue;
        }
        const int32_t gap = hl_elapsed(last_time, beat->time);
        if (sums.count++ > 0) {
            const int32_t log_interval = hl_log2(gap);
            sums.log_interval += log_interval;
            sums.interval_change += sums.intervals++ ? hl_abs(log_interval - last_log_interval) : 0;
            last_log_interval = log_interval;
        }
        last_time = beat->time;
        sums.longest_gap = hl_max(sums.longest_gap, gap);
        sums.matching += beat->matches_reference;
        sums.correlation += beat->reference_correlation;
        sums.similarity += hl_abs(beat->reference_correlation);
        sums.distance += hl_log_distance(beat->previous_correlation);
        sums.sharpness += beat->sharpness;
        sums.peak_sharpness = hl_max(sums.peak_sharpness, beat->sharpness);
        sums.log_height += hl_log2(beat->height);
        sums.logit += hl_min(beat->detection_logit, 8 * HL_Q8_ONE);
    }
    sums.longest_gap = hl_max(sums.longest_gap, hl_elapsed(last_time, end));
    return sums;
}

static void describe_vf_beats(const beat_sums *sums, int16_t *features) {
    features[HL_VF_BEATS] = (int16_t)((sums->count - 4) * HL_Q8_ONE / 2);
    features[HL_VF_MATCHING_BEATS] = (int16_t)(sums->matching * HL_Q8_ONE / 2);
    features[HL_VF_LONGEST_GAP] = hl_log_ratio(sums->longest_gap, HL_VT_INTERVAL_MAX);
    if (sums->count == 0) {
        return;
    }
    const int32_t sharpness = sums->sharpness / sums->count;
    features[HL_VF_MEAN_CORRELATION] = (int16_t)(2 * sums->correlation / sums->count);
    features[HL_VF_MEAN_SIMILARITY] = (int16_t)(2 * sums->similarity / sums->count);
    features[HL_VF_SUCCESSIVE_DISTANCE] = (int16_t)(sums->distance / sums->count);
    features[HL_VF_MEAN_SHARPNESS] = (int16_t)(3 * (sharpness - TYPICAL_SHARPNESS));
    features[HL_VF_PEAK_SHARPNESS] = (int16_t)(3 * (sums->peak_sharpness - TYPICAL_SHARPNESS));
    features[HL_VF_DETECTION_LOGIT] = (int16_t)(sums->logit / sums->count / 4);
    features[HL_VF_INTERVAL_CHANGE] =
        hl_limited(3 * sums->interval_change / hl_max(sums->intervals - 1, 1), 3 * HL_Q8_ONE);
}

static void compare_with_reference(const hl_reference_qrs *reference, const beat_sums *sums,
                                   int32_t amplitude, int32_t envelope, int16_t *features) {
    const int32_t limit = 3 * HL_Q8_ONE;
    features[HL_VF_REFERENCE_BEATS] =
        (int16_t)(2 * HL_Q8_ONE * reference->beats / HL_REFERENCE_BEATS_MAX);
    features[HL_VF_REFERENCE_SHARPNESS] = (int16_t)(2 * (reference->sharpness - TYPICAL_SHARPNESS));
    features[HL_VF_REFERENCE_AMPLITUDE] =
        hl_log_ratio(amplitude * QRS_NORM_PER_RMS, reference->stats.norm) / 2;
    features[HL_VF_REFERENCE_INTERVAL] =
        hl_limited(reference->log_interval - hl_log2(HL_RESTING_INTERVAL), limit);
    features[HL_VF_ENVELOPE_PEAK] = hl_limited(hl_log2(envelope) - reference->log_height, limit);
    if (sums->count > 0) {
        features[HL_VF_RELATIVE_SHARPNESS] =
            hl_limited(3 * (sums->sharpness / sums->count - reference->sharpness), limit);
        features[HL_VF_RELATIVE_HEIGHT] =
            hl_limited(sums->log_height / sums->count - reference->log_height, limit);
    }
    if (sums->intervals > 0) {
        features[HL_VF_RELATIVE_INTERVAL] =
            hl_limited(2 * (sums->log_interval / sums->intervals - reference->log_interval), limit);
    }
}

int32_t hl_vf_features(const hl_recording *recording, uint32_t end, int32_t faulty_blocks,
                       int16_t features[HL_VF_FEATURES]) {
    memset(features, 0, HL_VF_FEATURES * sizeof *features);
    features[HL_VF_FAULT_SHARE] = (int16_t)(2 * HL_Q8_ONE * faulty_blocks / HL_VF_BLOCKS);
    features[HL_VF_NOISE_LOGIT] = recording->detector.noise_logit / 4;
    const int32_t amplitude = describe_signal(&recording->ring, end, features);
    const int32_t envelope = describe_envelope(&recording->vf, features);
    const beat_sums sums = sum_beats(&recording->vf, end);
    describe_vf_beats(&sums, features);
    if (recording->reference.beats > 0) {
        compare_with_reference(&recording->reference, &sums, amplitude, envelope, features);
    }
    return amplitude;
}
