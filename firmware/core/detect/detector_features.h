// The inputs of the detection network, for one QRS candidate. They are ratios, so neither the
// amplitude nor the polarity of the signal matters.
//
// The order is part of the model format. Each feature is Q8, and is multiplied by a fixed gain that
// brings it near the range -2 to 2. "A vs B" is log2(A / B).
#ifndef HL_DETECTOR_FEATURES_H
#define HL_DETECTOR_FEATURES_H

#include "heartlock.h"
#include "nn/model_format.h"

// Points in the outline of the signal around the candidate, 40 ms apart.
#define HL_OUTLINE_POINTS 11

// The features of a following candidate, as offsets from the first. A timing error is the distance
// of an interval from the median RR interval, as a share of it.
enum {
    HL_FOLLOWER_HEIGHT,           // its height vs this candidate's
    HL_FOLLOWER_SLOPE,            // its slope vs this candidate's
    HL_FOLLOWER_CORRELATION,      // its template correlation
    HL_FOLLOWER_DELAY,            // its delay vs the refractory period; 0 if there is none
    HL_FOLLOWER_ERROR_IF_BEAT,    // its timing error if this candidate is a beat
    HL_FOLLOWER_ERROR_IF_NO_BEAT, // its timing error if this candidate is not
    HL_FOLLOWER_FEATURES,
};

// The index of each feature.
enum {
    // Size and shape. Heights are those of the envelope.
    HL_DETECTION_HEIGHT_VS_LEVEL,       // height vs the median height of beats
    HL_DETECTION_HEIGHT_VS_LAST_BEAT,   // height vs the last beat's
    HL_DETECTION_HEIGHT_VS_NOISE,       // height vs that of rejected candidates
    HL_DETECTION_HEIGHT_VS_QUEUED,      // height vs the highest following candidate's
    HL_DETECTION_HEIGHT_VS_VALLEY,      // height vs the valley before it
    HL_DETECTION_SLOPE_VS_MEAN,         // slope vs that of recent beats
    HL_DETECTION_CORRELATION,           // template correlation
    HL_DETECTION_SHARPNESS,             // as in hl_qrs_candidate
    HL_DETECTION_SHARPNESS_VS_MEAN,     // sharpness minus that of recent beats
    HL_DETECTION_MEAN_CORRELATION,      // the template correlation of recent beats
    HL_DETECTION_LAST_BEAT_CORRELATION, // the last beat's template correlation
    HL_DETECTION_LAST_BEAT_LOGIT,       // the last beat's detection logit
    HL_DETECTION_BEATS_TO_LEARN,        // beats missing from the running medians

    // Timing. RR is the time since the last beat.
    HL_DETECTION_RR_VS_T_WAVE,        // RR, up to 800 ms, vs the 400 ms in which T waves come
    HL_DETECTION_RR_VS_MEDIAN,        // RR vs the median RR
    HL_DETECTION_MEDIAN_RR,           // the median RR vs 800 ms
    HL_DETECTION_LAST_RR_VS_MEDIAN,   // the previous RR vs the median RR
    HL_DETECTION_IRREGULARITY,        // as in hl_detector
    HL_DETECTION_TIMING_ERROR,        // of RR
    HL_DETECTION_TIMING_ERROR_OF_TWO, // of RR plus the previous RR: small if the last beat was
                                      // false

    // The last rejected candidate, if it came after the last beat.
    HL_DETECTION_REJECTED_AGE,         // the time since it vs 400 ms
    HL_DETECTION_REJECTED_HEIGHT,      // its height vs this candidate's
    HL_DETECTION_REJECTED_CORRELATION, // its template correlation

    // The most beat-like following candidate in each of three spans, with HL_FOLLOWER_FEATURES
    // each: within the refractory period, too early for the next beat, and when the next beat is
    // due.
    HL_DETECTION_REFRACTORY_FOLLOWER,
    HL_DETECTION_EARLY_FOLLOWER = HL_DETECTION_REFRACTORY_FOLLOWER + HL_FOLLOWER_FEATURES,
    HL_DETECTION_DUE_FOLLOWER = HL_DETECTION_EARLY_FOLLOWER + HL_FOLLOWER_FEATURES,

    // The number of following candidates with over a third of this one's height.
    HL_DETECTION_TALL_FOLLOWERS = HL_DETECTION_DUE_FOLLOWER + HL_FOLLOWER_FEATURES,
    HL_DETECTION_MATCHING_FOLLOWERS,    // the number with a template correlation over 7/8
    HL_DETECTION_HEIGHT_VS_MEAN_VALLEY, // height vs the mean of its own valley and theirs
    HL_DETECTION_HEIGHT_VS_NEXT_VALLEY, // height vs the valley after it

    // HL_OUTLINE_POINTS means of the signal: upright, less their mean, and relative to the height.
    HL_DETECTION_OUTLINE,
    HL_DETECTION_FEATURE_COUNT = HL_DETECTION_OUTLINE + HL_OUTLINE_POINTS,
};
_Static_assert(HL_DETECTION_FEATURE_COUNT == HL_DETECTION_FEATURES, "the model format fixes this");

// Writes the features of a candidate that has left the queue, `since_beat` samples after the last
// beat.
void hl_detector_features(const hl_recording *recording, const hl_qrs_candidate *peak,
                          int32_t since_beat, int16_t features[HL_DETECTION_FEATURES]);

#endif
