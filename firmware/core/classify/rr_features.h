// The beat features that compare a beat's RR intervals with the wearer's recent ones.
#ifndef HL_RR_FEATURES_H
#define HL_RR_FEATURES_H

#include "classify/beat_feature_index.h"
#include "heartlock.h"

// log2(RR / recent mean RR) for the intervals before and after a beat, Q8. Negative is early.
typedef struct {
    int16_t before, after;
} hl_rr_ratios;

// Writes the timing features, HL_BEAT_RR_VS_MEAN to HL_BEAT_RR_CHANGE_Q3, and `rr_ratios`. Then
// adds the beat's RR interval to the history.
void hl_rr_features(hl_rr_history *rr, const hl_beat *beat, hl_rr_ratios *rr_ratios,
                    int16_t features[HL_BEAT_FEATURES]);

#endif
