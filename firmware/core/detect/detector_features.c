// What the detection network sees of a peak. Everything is a ratio, so neither the signal's size
// nor its polarity matters. Their order is part of the model format.
#include "detect/detector.h"
#include "detect/qrs_candidates.h"
#include "dsp/sample_ring.h"
#include "util/fixed_point.h"
#include "util/intervals.h"
#include "util/vectors.h"

#define T_WAVE_REACH 100
#define LOGIT_LIMIT (8 * HL_Q8_ONE)

#define OUTLINE_POINTS 11
#define OUTLINE_STEP 10
#define OUTLINE_LIMIT (3 * HL_Q8_ONE)
#define MICROVOLTS_PER_HEIGHT 3

typedef struct {
    const hl_detector *detector;
    const hl_peaks *later;
    const hl_peak *peak;
    int32_t silence; // since the last beat
    int32_t usual;   // interval
    int32_t level;
    int32_t slope; // of a usual beat, log2
} scene;

// How far an interval is from the usual one, up to half of it.
static int16_t timing_error(const scene *view, int32_t interval) {
    return hl_limited(4 * HL_Q8_ONE * hl_abs(interval - view->usual) / view->usual, 2 * HL_Q8_ONE);
}

static int16_t *describe_size_and_shape(const scene *view, int16_t *out) {
    const hl_detector *detector = view->detector;
    const hl_peak *peak = view->peak;
    const int32_t last_height = detector->beats > 0 ? detector->heights.by_age[0] : view->level;
    *out++ = hl_log_ratio(peak->height, view->level);
    *out++ = hl_log_ratio(peak->height, last_height);
    *out++ = hl_limited((hl_log2(peak->height) - detector->noise) / 2, 2 * HL_Q8_ONE);
    *out++ = hl_log_ratio(peak->height, hl_peaks_highest(view->later));
    *out++ = hl_log_ratio(peak->height, peak->valley) / 2;
    *out++ = hl_limited(hl_log2(peak->slope) - view->slope, 4 * HL_Q8_ONE);
    *out++ = 2 * peak->likeness;
    *out++ = 2 * peak->sharpness;
    *out++ = (int16_t)(2 * (peak->sharpness - detector->sharpness));
    *out++ = 2 * detector->likeness;
    *out++ = 2 * detector->beat_likeness;
    *out++ = hl_limited(detector->beat_logit, LOGIT_LIMIT) / 4;
    *out++ = (int16_t)(HL_Q8_ONE * (HL_LEVEL_BEATS - detector->beats) / 4);
    return out;
}

static int16_t *describe_timing(const scene *view, int16_t *out) {
    const hl_detector *detector = view->detector;
    const int32_t last = detector->beats > 1 ? detector->intervals.by_age[0] : view->usual;
    *out++ = hl_log_ratio(hl_min(view->silence, HL_RESTING_INTERVAL), T_WAVE_REACH) * 2;
    *out++ = hl_log_ratio(view->silence, view->usual);
    *out++ = hl_log_ratio(view->usual, HL_RESTING_INTERVAL);
    *out++ = hl_log_ratio(last, view->usual);
    *out++ = 4 * detector->irregularity;
    *out++ = timing_error(view, view->silence);
    *out++ = timing_error(view, view->silence + last);

    const int32_t since_other = hl_elapsed(detector->other_time, view->peak->time);
    const bool other_is_recent = since_other > 0 && since_other < view->silence;
    *out++ = other_is_recent ? hl_log_ratio(since_other, T_WAVE_REACH) : 0;
    *out++ = hl_log_ratio(other_is_recent ? detector->other_height : 0, view->peak->height) / 2;
    *out++ = other_is_recent ? 2 * detector->other_likeness : 0;
    return out;
}

// The most beat-like peak that follows by `from` to `to` samples.
static const hl_peak *best_between(const scene *view, int32_t from, int32_t to) {
    const hl_peak *best = NULL;
    int32_t best_merit = 0;
    for (size_t i = 0; i < view->later->count; i++) {
        const hl_peak *peak = hl_peaks_at(view->later, i);
        const int32_t after = hl_elapsed(view->peak->time, peak->time);
        if (after >= to) {
            break;
        }
        const int32_t merit =
            hl_min(peak->height, view->level) * (HL_Q8_ONE / 2 + hl_max(peak->likeness, 0));
        if (after >= from && merit > best_merit) {
            best = peak;
            best_merit = merit;
        }
    }
    return best;
}

static int16_t *describe_rival(const scene *view, const hl_peak *rival, int16_t *out) {
    const hl_peak none = {.time = view->peak->time};
    rival = rival == NULL ? &none : rival;
    const int32_t after = hl_elapsed(view->peak->time, rival->time);
    *out++ = hl_log_ratio(rival->height, view->peak->height);
    *out++ = hl_log_ratio(rival->slope, view->peak->slope) / 2;
    *out++ = 2 * rival->likeness;
    *out++ = after > 0 ? hl_log_ratio(after, HL_REFRACTORY) : 0;
    *out++ = timing_error(view, after);
    *out++ = timing_error(view, view->silence + after);
    return out;
}

static int16_t *describe_future(const scene *view, int16_t *out) {
    const int32_t early_end = hl_max(view->usual * 3 / 4, T_WAVE_REACH);
    const int32_t due_end = hl_max(view->usual * 3 / 2, 2 * T_WAVE_REACH);
    out = describe_rival(view, best_between(view, 0, HL_REFRACTORY), out);
    out = describe_rival(view, best_between(view, HL_REFRACTORY, early_end), out);
    out = describe_rival(view, best_between(view, early_end, due_end), out);

    int32_t comparable = 0;
    int32_t alike = 0;
    int32_t valleys = view->peak->valley;
    for (size_t i = 0; i < view->later->count; i++) {
        const hl_peak *peak = hl_peaks_at(view->later, i);
        comparable += 3 * peak->height > view->peak->height;
        alike += peak->likeness > HL_Q8_ONE * 7 / 8;
        valleys += peak->valley;
    }
    const int32_t next_valley = view->later->count > 0 ? hl_peaks_at(view->later, 0)->valley : 0;
    *out++ = (int16_t)(comparable * HL_Q8_ONE / 3);
    *out++ = (int16_t)(alike * HL_Q8_ONE / 3);
    *out++ = hl_log_ratio(view->peak->height * (view->later->count + 1), valleys) / 2;
    *out++ = hl_log_ratio(view->peak->height, next_valley) / 2;
    return out;
}

// The slow waves around the peak, which tell a QRS from a T wave or a step.
static void describe_outline(const hl_sample_ring *history, const hl_peak *peak, int16_t *out) {
    int16_t spare[OUTLINE_POINTS * OUTLINE_STEP];
    const size_t length = sizeof spare / sizeof *spare;
    const int16_t *raw =
        hl_sample_ring_view(history, peak->time - (uint32_t)length / 2, length, spare);

    int32_t sums[OUTLINE_POINTS];
    int32_t total = 0;
    HL_UNROLL(OUTLINE_POINTS)
    for (size_t point = 0; point < OUTLINE_POINTS; point++) {
        sums[point] = hl_sum(&raw[point * OUTLINE_STEP], OUTLINE_STEP);
        total += sums[point];
    }
    const int32_t mean = total / OUTLINE_POINTS;
    const int32_t sign = sums[OUTLINE_POINTS / 2] >= mean ? 1 : -1;
    const int32_t unit = sign * peak->height * MICROVOLTS_PER_HEIGHT * OUTLINE_STEP;
    HL_UNROLL(OUTLINE_POINTS)
    for (size_t point = 0; point < OUTLINE_POINTS; point++) {
        out[point] = hl_limited((sums[point] - mean) * HL_Q8_ONE / unit, OUTLINE_LIMIT);
    }
}

void hl_detector_features(const hl_recording *recording, const hl_peak *peak, int16_t *out) {
    const hl_detector *detector = &recording->detector;
    const bool has_beats = detector->beats > 0;
    const scene view = {
        .detector = detector,
        .later = &recording->peaks,
        .peak = peak,
        .silence = hl_detector_silence(detector, peak->time),
        .usual = detector->beats > 1 ? detector->usual_interval : HL_RESTING_INTERVAL,
        .level =
            has_beats ? detector->level : hl_max(hl_peaks_highest(&recording->peaks), peak->height),
        .slope = has_beats ? detector->slope : hl_log2(peak->slope),
    };
    out = describe_size_and_shape(&view, out);
    out = describe_timing(&view, out);
    out = describe_future(&view, out);
    describe_outline(&recording->history, peak, out);
}
