// The inputs of the beat network: a beat's timing and shape, relative to the wearer's recent beats.
//
// The order is part of the model format. Each feature is Q8, and is multiplied by a fixed gain that
// brings it near the range -2 to 2. "A vs B" is log2(A / B). A distance is hl_log_distance() of a
// correlation.
#ifndef HL_BEAT_FEATURE_INDEX_H
#define HL_BEAT_FEATURE_INDEX_H

#include "nn/model_format.h"

// Bins of 32 ms in the slope profile of the QRS.
#define HL_SLOPE_BINS 7

// Lags in the autocorrelation of the QRS: 16, 32 and 48 ms.
#define HL_WIDTH_LAGS 3

// The index of each feature.
enum {
    // Timing. RR is the interval before the beat; the statistics cover the 16 before that.
    HL_BEAT_RR_VS_MEAN,         // RR vs the mean of the last 8
    HL_BEAT_NEXT_RR_VS_MEAN,    // the next RR vs that mean
    HL_BEAT_RR_VS_MEDIAN,       // RR vs the median
    HL_BEAT_RR_PAIR_VS_MEDIAN,  // RR plus the next RR vs twice the median: 0 if compensatory
    HL_BEAT_RR_VS_1_BACK,       // RR vs the previous RR
    HL_BEAT_RR_VS_2_BACK,       // RR vs the RR two beats back
    HL_BEAT_RR_VS_3_BACK,       // RR vs the RR three beats back
    HL_BEAT_RR_VS_SLOW_MEAN,    // RR vs `slow_mean` in hl_rr_history
    HL_BEAT_RR_VS_BASELINE,     // RR vs `baseline` in hl_rr_history
    HL_BEAT_RR_VS_LONG,         // RR vs the 7/8 quantile
    HL_BEAT_PAUSE_IS_MULTIPLE,  // positive if the longest interval is a whole multiple of RR
    HL_BEAT_RR_VS_SHORT,        // RR vs the 1/8 quantile
    HL_BEAT_RR,                 // RR vs 800 ms
    HL_BEAT_SHARE_NEAR_MEDIAN,  // the share of intervals within 1/16 of the median
    HL_BEAT_SHARE_NEAR_RR,      // the share within 1/16 of RR
    HL_BEAT_INTERVALS_TO_LEARN, // intervals missing from the history
    HL_BEAT_RR_CHANGE_Q1,       // the lower quartile of successive differences vs median / 16
    HL_BEAT_RR_CHANGE_Q2,       // their median, likewise
    HL_BEAT_RR_CHANGE_Q3,       // their upper quartile, likewise

    // The QRS. "Dominant" is the dominant cluster's mean beat.
    HL_BEAT_QRS_NORM_VS_DOMINANT,  // the QRS's norm vs the dominant one's
    HL_BEAT_QRS_SLOPE_VS_DOMINANT, // its total absolute slope vs the dominant one's
    HL_BEAT_QRS_SLOPE_VS_NORM,     // its total absolute slope vs twice its norm
    HL_BEAT_SHARPNESS,             // as in hl_qrs_candidate
    HL_BEAT_SHARPNESS_VS_DOMINANT, // sharpness minus the dominant one's
    HL_BEAT_TEMPLATE_DISTANCE,     // the distance from the detector's QRS template
    HL_BEAT_IS_INVERTED,           // 1 if its polarity is not the dominant one's
    HL_BEAT_SLOPE_PROFILE,         // HL_SLOPE_BINS values: each bin's share of the total slope
    // The slope in the first two bins vs the dominant one's: high if the QRS starts early.
    HL_BEAT_QRS_ONSET_SLOPE = HL_BEAT_SLOPE_PROFILE + HL_SLOPE_BINS,
    HL_BEAT_QRS_END_SLOPE, // the same in the last two bins: high if the QRS ends late

    // The T wave.
    HL_BEAT_T_CORRELATION,      // with the dominant T wave
    HL_BEAT_T_NORM_VS_DOMINANT, // its norm vs the dominant one's
    HL_BEAT_T_NORM_VS_QRS,      // twice its norm vs the QRS's
    HL_BEAT_ST_LEVEL,           // the upright ST-T level above the PR level, over the QRS's norm

    // The P wave's slopes. "Sinus" is `sinus_p_wave` in hl_classifier.
    HL_BEAT_P_CORRELATION,           // with the sinus P wave
    HL_BEAT_P_STABILITY,             // the moving average of that correlation over dominant beats
    HL_BEAT_P_NORM_VS_SINUS,         // its norm vs the sinus P wave's
    HL_BEAT_SINUS_P_VS_QRS,          // 16 times the sinus P wave's norm vs the dominant QRS's
    HL_BEAT_P_PREVIOUS_CORRELATION,  // with the previous beat's P wave
    HL_BEAT_CLUSTER_P_CORRELATION,   // of the P wave of the beat's cluster with the sinus P wave
    HL_BEAT_CLUSTER_P_NORM_VS_SINUS, // that P wave's norm vs the sinus P wave's

    // The beat's cluster and the dominant one. See hl_beat_cluster for the fields.
    HL_BEAT_CLUSTER_IS_DOMINANT,  // 1 or 0
    HL_BEAT_CLUSTER_SHARE,        // 4 times its `share` vs the dominant one's
    HL_BEAT_CLUSTER_MEMBERS,      // its `members`
    HL_BEAT_CLUSTER_PREMATURITY,  // its `prematurity`
    HL_BEAT_CLUSTER_PAUSE_AFTER,  // its `pause_after`
    HL_BEAT_CLUSTER_SHARPNESS,    // its `sharpness` minus the dominant one's
    HL_BEAT_CLUSTER_TO_DOMINANT,  // the distance of its QRS from the dominant one
    HL_BEAT_CLUSTER_SCATTER,      // its `distance`
    HL_BEAT_DOMINANT_SHARE,       // the dominant one's `share`
    HL_BEAT_DOMINANT_PREMATURITY, // the dominant one's `prematurity`
    HL_BEAT_DOMINANT_SCATTER,     // the dominant one's `distance`

    // QRS distances among neighbours. With no next beat, the dominant QRS stands in for it.
    HL_BEAT_TO_DOMINANT,          // from this beat to the dominant QRS
    HL_BEAT_PREVIOUS_TO_DOMINANT, // from the previous beat to the dominant QRS
    HL_BEAT_NEXT_TO_DOMINANT,     // from the next beat to the dominant QRS
    HL_BEAT_TO_PREVIOUS,          // from this beat to the previous one
    HL_BEAT_TO_NEXT,              // from this beat to the next one
    HL_BEAT_QRS_NORM_VS_NEXT,     // this QRS's norm vs the next one's

    // Signal quality.
    HL_BEAT_ROUGHNESS,            // hl_beat_shape_roughness() vs 1/64
    HL_BEAT_NOISE_LOGIT,          // as in hl_beat
    HL_BEAT_DETECTION_LOGIT,      // as in hl_beat
    HL_BEAT_NEXT_DETECTION_LOGIT, // the next beat's
    HL_BEAT_IS_DAMAGED,           // 1 if a gap or signal fault touches the shape

    // A model with HL_BEAT_FEATURES_BASIC inputs reads only the features above.

    // The run of fast beats that the beat is in, if any. See hl_atrial_run for the fields.
    HL_BEAT_RUN_BEATS,         // log2(1 + its `beats`)
    HL_BEAT_RUN_ONSET,         // its first RR vs the sinus RR before it; 0 outside a run
    HL_BEAT_RUN_IRREGULARITY,  // its `irregularity`
    HL_BEAT_RUN_P_CORRELATION, // its `p_correlation`
    HL_BEAT_RR_VS_RUN_FIRST,   // RR vs its first RR
    HL_BEAT_RR_VS_SINUS,       // RR vs its `sinus_interval`
    HL_BEAT_NEXT_RR_VS_SINUS,  // the next RR, likewise

    // How the rhythm has varied. A change is one RR vs the one before.
    HL_BEAT_RECENT_RR_CHANGE,     // `recent_change` in hl_rr_history
    HL_BEAT_CHANGE_VS_USUAL,      // this beat's change over `usual_change` there
    HL_BEAT_NEXT_CHANGE_VS_USUAL, // the next beat's
    HL_BEAT_RECENT_P_CORRELATION, // `recent_p_correlation` in hl_classifier
    HL_BEAT_EARLY_SHARE,          // `early_share` there

    // What tells a change of lead or of polarity from a ventricular rhythm.
    HL_BEAT_WIDTH, // HL_WIDTH_LAGS values: the QRS's autocorrelation
    HL_BEAT_WIDTH_VS_DOMINANT = HL_BEAT_WIDTH + HL_WIDTH_LAGS, // each minus the dominant one's
    // The distance of the QRS from the dominant one turned upside down.
    HL_BEAT_TO_INVERTED_DOMINANT = HL_BEAT_WIDTH_VS_DOMINANT + HL_WIDTH_LAGS,
    HL_BEAT_WHOLE_TO_DOMINANT,        // the distance from the dominant beat, P and T waves included
    HL_BEAT_CLUSTER_T_CORRELATION,    // of the cluster's T wave with the dominant one
    HL_BEAT_CLUSTER_NORM_VS_DOMINANT, // the cluster's QRS norm vs the dominant one's
    HL_BEAT_CLUSTER_REPEATS,          // log2(1 + `repeats` in hl_classifier)
    HL_BEAT_CLEAN_BEATS,              // log2(1 + `clean_beats` there)

    // A pacemaker's spike: the largest third difference of the signal before R.
    HL_BEAT_SPIKE_HEIGHT,             // 8 times it vs the QRS's norm
    HL_BEAT_SPIKE_PROMINENCE,         // it vs 4 times the mean one
    HL_BEAT_CLUSTER_SPIKE_HEIGHT,     // the cluster's mean of the first
    HL_BEAT_CLUSTER_SPIKE_PROMINENCE, // and of the second
    HL_BEAT_FEATURE_COUNT,
};
_Static_assert(HL_BEAT_RUN_BEATS == HL_BEAT_FEATURES_BASIC, "the model format fixes this");
_Static_assert(HL_BEAT_FEATURE_COUNT == HL_BEAT_FEATURES, "the model format fixes this");

#endif
