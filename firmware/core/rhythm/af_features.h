// The inputs of the AF network, for a window of beats.
//
// The order is part of the model format. Each feature is Q8, and is multiplied by a fixed gain that
// brings it near the range -2 to 2. "A vs B" is log2(A / B).
#ifndef HL_AF_FEATURES_H
#define HL_AF_FEATURES_H

#include "heartlock.h"
#include "nn/model_format.h"

// The index of each feature.
enum {
    // The distribution of RR intervals.
    HL_AF_MEDIAN_RR,     // the median vs 800 ms
    HL_AF_RR_SHORT,      // the second shortest vs the median
    HL_AF_RR_Q1,         // the lower quartile vs the median
    HL_AF_RR_Q3,         // the upper quartile vs the median
    HL_AF_RR_LONG,       // the second longest vs the median
    HL_AF_RR_WIDEST_GAP, // 4 times the widest gap between sorted intervals vs their range

    // The terms of sample entropy. Two intervals match within the tolerance: 1/24 of the median.
    HL_AF_MATCHES,          // 4 times the matching pairs vs all pairs
    HL_AF_REPEATED_MATCHES, // 3 times the matches whose predecessors also match vs all matches

    // Quartiles of |RR - the RR some beats earlier|, each vs the tolerance.
    HL_AF_LAG1_CHANGE_Q1, // one beat earlier: the lower quartile
    HL_AF_LAG1_CHANGE_Q2, // the median
    HL_AF_LAG1_CHANGE_Q3, // the upper quartile
    HL_AF_LAG2_CHANGE_Q1, // two beats earlier, which is small in bigeminy: the lower quartile
    HL_AF_LAG2_CHANGE_Q2, // the median
    HL_AF_LAG3_CHANGE_Q2, // three beats earlier, which is small in trigeminy: the median

    // Successive differences within three normal beats in a row.
    HL_AF_NORMAL_CHANGE_SHARE, // their number, as a share of the window
    HL_AF_NORMAL_CHANGE_Q1,    // their lower quartile vs the tolerance
    HL_AF_NORMAL_CHANGE_Q2,    // their median vs the tolerance

    // Labels and signal quality.
    HL_AF_V_SHARE,           // the share of V beats
    HL_AF_S_SHARE,           // the share of S beats
    HL_AF_BREAK_SHARE,       // the share of beats that do not follow the previous entry
    HL_AF_TEMPLATE_DISTANCE, // 1 minus the mean template correlation
    HL_AF_NOISE_LOGIT,       // the mean noise logit
    HL_AF_MISSING_SHARE,     // the unfilled share of the window

    // The signal before the QRS, in all but V beats. Its coherent part is the mean over the beats,
    // and the residual is the rest.
    HL_AF_ATRIAL_MEAN, // HL_ATRIAL_POINTS values: the coherent part
    HL_AF_ATRIAL_SNR = HL_AF_ATRIAL_MEAN + HL_ATRIAL_POINTS, // coherent vs residual energy
    HL_AF_ATRIAL_SLOPE_SNR,                                  // the same for its slopes
    HL_AF_COHERENT_ENERGY,       // coherent energy vs a fixed share of the beat's height
    HL_AF_COHERENT_SLOPE_ENERGY, // the same for its slopes
    HL_AF_RESIDUAL_SLOPE_ENERGY, // the same for the residual's slopes
    HL_AF_FEATURE_COUNT,
};
_Static_assert(HL_AF_FEATURE_COUNT == HL_AF_FEATURES, "the model format fixes this");

// The window's beat at `index`, where 0 is the oldest.
static inline const hl_af_beat *hl_af_beat_at(const hl_af *af, size_t index) {
    return &af->beats[(index + af->next + HL_AF_BEATS - af->count) % HL_AF_BEATS];
}

// Writes the signal before the beat's QRS: upright, detrended, and in 1/400 of the beat's height.
void hl_af_extract_atrial(const hl_beat *beat, int8_t atrial[HL_ATRIAL_POINTS]);

// Writes the features of the window, which must hold at least 4 beats.
void hl_af_features(const hl_af *af, int16_t features[HL_AF_FEATURES]);

#endif
