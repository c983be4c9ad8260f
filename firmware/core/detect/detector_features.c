#include "detect/detector_features.h"

#include "detect/qrs_candidates.h"
#include "dsp/sample_ring.h"
#include "util/fixed_point.h"
#include "util/intervals.h"
#include "util/vectors.h"

#define T_WAVE_REACH 100 // samples after R within which a T wave comes
#define LAST_LOGIT_LIMIT (8 * HL_Q8_ONE)
#define MATCHING_CORRELATION (HL_Q8_ONE * 7 / 8)

#define OUTLINE_STEP 10 // samples in each point
#define OUTLINE_LIMIT (3 * HL_Q8_ONE)
#define MICROVOLTS_PER_HEIGHT 3 // scales envelope height to signal amplitude

// A candidate and its references, which have defaults until the detector has learned some beats.
typedef struct {
    const hl_detector *detector;
    const hl_qrs_candidates *following;
    const hl_qrs_candidate *peak;
    int32_t since_beat; // samples
    int32_t median_rr;  // samples
    int32_t level;      // the envelope height of a typical beat
    int32_t slope;      // log2 of a typical beat's slope, Q8
} candidate_context;

// |interval - median RR| / median RR, limited to 1/2, times 4, Q8.
static int16_t timing_error(const candidate_context *context, int32_t interval) {
    return hl_limited(4 * HL_Q8_ONE * hl_abs(interval - context->median_rr) / context->median_rr,
                      2 * HL_Q8_ONE);
}

static void describe_size_and_shape(const candidate_context *context, int16_t *features) {
    const hl_detector *detector = context->detector;
    const hl_qrs_candidate *peak = context->peak;
    const int32_t last_height = detector->beats > 0 ? detector->heights.by_age[0] : context->level;
    features[HL_DETECTION_HEIGHT_VS_LEVEL] = hl_log_ratio(peak->height, context->level);
    features[HL_DETECTION_HEIGHT_VS_LAST_BEAT] = hl_log_ratio(peak->height, last_height);
    features[HL_DETECTION_HEIGHT_VS_NOISE] =
        hl_limited((hl_log2(peak->height) - detector->noise_level) / 2, 2 * HL_Q8_ONE);
    features[HL_DETECTION_HEIGHT_VS_QUEUED] =
        hl_log_ratio(peak->height, hl_qrs_candidates_highest(context->following));
    features[HL_DETECTION_HEIGHT_VS_VALLEY] = hl_log_ratio(peak->height, peak->valley) / 2;
    features[HL_DETECTION_SLOPE_VS_MEAN] =
        hl_limited(hl_log2(peak->slope) - context->slope, 4 * HL_Q8_ONE);
    features[HL_DETECTION_CORRELATION] = 2 * peak->template_correlation;
    features[HL_DETECTION_SHARPNESS] = 2 * peak->sharpness;
    features[HL_DETECTION_SHARPNESS_VS_MEAN] =
        (int16_t)(2 * (peak->sharpness - detector->mean_sharpness));
    features[HL_DETECTION_MEAN_CORRELATION] = 2 * detector->mean_correlation;
    features[HL_DETECTION_LAST_BEAT_CORRELATION] = 2 * detector->beat_correlation;
    features[HL_DETECTION_LAST_BEAT_LOGIT] = hl_limited(detector->beat_logit, LAST_LOGIT_LIMIT) / 4;
    features[HL_DETECTION_BEATS_TO_LEARN] =
        (int16_t)(HL_Q8_ONE * (HL_LEVEL_BEATS - detector->beats) / 4);
}

static void describe_timing(const candidate_context *context, int16_t *features) {
    const hl_detector *detector = context->detector;
    const int32_t last = detector->beats > 1 ? detector->intervals.by_age[0] : context->median_rr;
    features[HL_DETECTION_RR_VS_T_WAVE] =
        hl_log_ratio(hl_min(context->since_beat, HL_RESTING_INTERVAL), T_WAVE_REACH) * 2;
    features[HL_DETECTION_RR_VS_MEDIAN] = hl_log_ratio(context->since_beat, context->median_rr);
    features[HL_DETECTION_MEDIAN_RR] = hl_log_ratio(context->median_rr, HL_RESTING_INTERVAL);
    features[HL_DETECTION_LAST_RR_VS_MEDIAN] = hl_log_ratio(last, context->median_rr);
    features[HL_DETECTION_IRREGULARITY] = 4 * detector->irregularity;
    features[HL_DETECTION_TIMING_ERROR] = timing_error(context, context->since_beat);
    features[HL_DETECTION_TIMING_ERROR_OF_TWO] = timing_error(context, context->since_beat + last);

    const int32_t since_rejected = hl_elapsed(detector->rejected_time, context->peak->time);
    const bool has_rejected = since_rejected > 0 && since_rejected < context->since_beat;
    features[HL_DETECTION_REJECTED_AGE] =
        has_rejected ? hl_log_ratio(since_rejected, T_WAVE_REACH) : 0;
    features[HL_DETECTION_REJECTED_HEIGHT] =
        hl_log_ratio(has_rejected ? detector->rejected_height : 0, context->peak->height) / 2;
    features[HL_DETECTION_REJECTED_CORRELATION] =
        has_rejected ? 2 * detector->rejected_correlation : 0;
}

// The most beat-like candidate that follows by `from` to `to` samples, or null.
static const hl_qrs_candidate *best_between(const candidate_context *context, int32_t from,
                                            int32_t to) {
    const hl_qrs_candidate *best = NULL;
    int32_t best_score = 0;
    for (size_t i = 0; i < context->following->count; i++) {
        const hl_qrs_candidate *peak = hl_qrs_candidates_at(context->following, i);
        const int32_t after = hl_elapsed(context->peak->time, peak->time);
        if (after >= to) {
            break;
        }
        const int32_t score = hl_min(peak->height, context->level) *
                              (HL_Q8_ONE / 2 + hl_max(peak->template_correlation, 0));
        if (after >= from && score > best_score) {
            best = peak;
            best_score = score;
        }
    }
    return best;
}

// `features` points at this follower's HL_FOLLOWER_FEATURES values.
static void describe_follower(const candidate_context *context, const hl_qrs_candidate *follower,
                              int16_t *features) {
    const hl_qrs_candidate none = {.time = context->peak->time};
    follower = follower == NULL ? &none : follower;
    const int32_t after = hl_elapsed(context->peak->time, follower->time);
    features[HL_FOLLOWER_HEIGHT] = hl_log_ratio(follower->height, context->peak->height);
    features[HL_FOLLOWER_SLOPE] = hl_log_ratio(follower->slope, context->peak->slope) / 2;
    features[HL_FOLLOWER_CORRELATION] = 2 * follower->template_correlation;
    features[HL_FOLLOWER_DELAY] = after > 0 ? hl_log_ratio(after, HL_REFRACTORY) : 0;
    features[HL_FOLLOWER_ERROR_IF_BEAT] = timing_error(context, after);
    features[HL_FOLLOWER_ERROR_IF_NO_BEAT] = timing_error(context, context->since_beat + after);
}

static void describe_followers(const candidate_context *context, int16_t *features) {
    const int32_t early_end = hl_max(context->median_rr * 3 / 4, T_WAVE_REACH);
    const int32_t due_end = hl_max(context->median_rr * 3 / 2, 2 * T_WAVE_REACH);
    describe_follower(context, best_between(context, 0, HL_REFRACTORY),
                      &features[HL_DETECTION_REFRACTORY_FOLLOWER]);
    describe_follower(context, best_between(context, HL_REFRACTORY, early_end),
                      &features[HL_DETECTION_EARLY_FOLLOWER]);
    describe_follower(context, best_between(context, early_end, due_end),
                      &features[HL_DETECTION_DUE_FOLLOWER]);

    int32_t tall = 0;
    int32_t matching = 0;
    int32_t valleys = context->peak->valley;
    for (size_t i = 0; i < context->following->count; i++) {
        const hl_qrs_candidate *peak = hl_qrs_candidates_at(context->following, i);
        tall += 3 * peak->height > context->peak->height;
        matching += peak->template_correlation > MATCHING_CORRELATION;
        valleys += peak->valley;
    }
    const int32_t next_valley =
        context->following->count > 0 ? hl_qrs_candidates_at(context->following, 0)->valley : 0;
    features[HL_DETECTION_TALL_FOLLOWERS] = (int16_t)(tall * HL_Q8_ONE / 3);
    features[HL_DETECTION_MATCHING_FOLLOWERS] = (int16_t)(matching * HL_Q8_ONE / 3);
    features[HL_DETECTION_HEIGHT_VS_MEAN_VALLEY] =
        hl_log_ratio(context->peak->height * (context->following->count + 1), valleys) / 2;
    features[HL_DETECTION_HEIGHT_VS_NEXT_VALLEY] =
        hl_log_ratio(context->peak->height, next_valley) / 2;
}

// The slow waves around the peak, which tell a QRS from a T wave or a step.
static void describe_outline(const hl_sample_ring *ring, const hl_qrs_candidate *peak,
                             int16_t *features) {
    int16_t spare[HL_OUTLINE_POINTS * OUTLINE_STEP];
    const size_t length = sizeof spare / sizeof *spare;
    const int16_t *raw =
        hl_sample_ring_view(ring, peak->time - (uint32_t)length / 2, length, spare);

    int32_t sums[HL_OUTLINE_POINTS];
    int32_t total = 0;
    HL_UNROLL(HL_OUTLINE_POINTS)
    for (size_t point = 0; point < HL_OUTLINE_POINTS; point++) {
        sums[point] = hl_sum(&raw[point * OUTLINE_STEP], OUTLINE_STEP);
        total += sums[point];
    }
    const int32_t mean = total / HL_OUTLINE_POINTS;
    const int32_t sign = sums[HL_OUTLINE_POINTS / 2] >= mean ? 1 : -1;
    const int32_t unit = sign * peak->height * MICROVOLTS_PER_HEIGHT * OUTLINE_STEP;
    HL_UNROLL(HL_OUTLINE_POINTS)
    for (size_t point = 0; point < HL_OUTLINE_POINTS; point++) {
        features[HL_DETECTION_OUTLINE + point] =
            hl_limited((sums[point] - mean) * HL_Q8_ONE / unit, OUTLINE_LIMIT);
    }
}

void hl_detector_features(const hl_recording *recording, const hl_qrs_candidate *peak,
                          int32_t since_beat, int16_t features[HL_DETECTION_FEATURES]) {
    const hl_detector *detector = &recording->detector;
    const bool has_beats = detector->beats > 0;
    const candidate_context context = {
        .detector = detector,
        .following = &recording->candidates,
        .peak = peak,
        .since_beat = since_beat,
        .median_rr = detector->beats > 1 ? detector->median_interval : HL_RESTING_INTERVAL,
        .level = has_beats
                     ? detector->beat_level
                     : hl_max(hl_qrs_candidates_highest(&recording->candidates), peak->height),
        .slope = has_beats ? detector->mean_log_slope : hl_log2(peak->slope),
    };
    describe_size_and_shape(&context, features);
    describe_timing(&context, features);
    describe_followers(&context, features);
    describe_outline(&recording->ring, peak, features);
}
