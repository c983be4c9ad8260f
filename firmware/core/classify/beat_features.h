// Measures the inputs of the beat network.
#ifndef HL_BEAT_FEATURES_H
#define HL_BEAT_FEATURES_H

#include "classify/beat_feature_index.h"
#include "heartlock.h"

// Writes the beat's features, and adds the beat to the classifier's history and clusters. `next` is
// the following beat, or null.
void hl_beat_features(hl_classifier *classifier, const hl_beat *beat, const hl_beat *next,
                      int16_t features[HL_BEAT_FEATURES]);

#endif
