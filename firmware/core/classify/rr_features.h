// The beat features that compare a beat's RR intervals with the wearer's recent ones.
#ifndef HL_RR_FEATURES_H
#define HL_RR_FEATURES_H

#include "classify/beat_feature_index.h"
#include "heartlock.h"

// 1 in the history's moving averages, which are Q4.
#define HL_RR_MEAN_ONE 16

// Untrusted beats in a row after which the history is stale.
#define HL_RR_UNTRUSTED_MAX 4

// The RR intervals before and after a beat. The median stands in for one that is unknown.
typedef struct {
    int16_t before, after;                 // samples
    int16_t before_vs_mean, after_vs_mean; // log2(RR / recent mean RR), Q8; negative is early
    int16_t change;                        // log2(RR / the previous RR), Q8
} hl_beat_timing;

// Measures a beat against the history. The first beat starts the history.
hl_beat_timing hl_rr_timing(hl_rr_history *rr, const hl_beat *beat);

// Writes the timing features, HL_BEAT_RR_VS_MEAN to HL_BEAT_RR_CHANGE_Q3.
void hl_rr_features(const hl_rr_history *rr, const hl_beat_timing *timing, int16_t *features);

// Writes HL_BEAT_RECENT_RR_CHANGE to HL_BEAT_NEXT_CHANGE_VS_USUAL.
void hl_rr_variability_features(const hl_rr_history *rr, const hl_beat_timing *timing,
                                int16_t *features);

// Adds the beat's RR interval, if that is known. Call it last.
void hl_rr_history_add(hl_rr_history *rr, const hl_beat *beat, const hl_beat_timing *timing);

// Whether the history is from noise or from before a break. The next trusted beat restarts it.
static inline bool hl_rr_history_is_stale(const hl_rr_history *rr) {
    return rr->untrusted == HL_RR_UNTRUSTED_MAX;
}

// The 7/8 quantile of the history, in samples.
static inline int32_t hl_rr_long(const hl_rr_history *rr) {
    return rr->sorted[rr->count * 7 / 8];
}

#endif
