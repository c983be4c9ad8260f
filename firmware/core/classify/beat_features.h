// Measures the inputs of the beat network.
#ifndef HL_BEAT_FEATURES_H
#define HL_BEAT_FEATURES_H

#include "classify/rr_features.h"
#include "heartlock.h"

// Writes `count` features of the recording's latest beat: HL_BEAT_FEATURES or
// HL_BEAT_FEATURES_BASIC. It adds the beat to the classifier's clusters and its averages of shape.
// `next` is the following beat, or null.
void hl_beat_features(hl_recording *recording, const hl_beat *next, const hl_beat_timing *timing,
                      size_t count, int16_t *features);

// Does the least of that which keeps the averages right, for a usual beat.
void hl_beat_features_skip(hl_classifier *classifier, const hl_beat *beat,
                           const hl_beat_timing *timing);

#endif
