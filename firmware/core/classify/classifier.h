// Labels a beat N, S, V, F or Q, once the next beat is known.
#ifndef HL_CLASSIFIER_H
#define HL_CLASSIFIER_H

#include "heartlock.h"

// On zeroed state. A flat wave's spread is not all zeros: its scale needs a valid shift.
void hl_classifier_init(hl_classifier *classifier);

// Labels the recording's latest beat. `next` is the one after it, or null if none came in time.
void hl_classify(hl_monitor *monitor, const hl_beat *next);

// Writes HL_BEAT_FEATURES values, and learns from the beat. In beat_features.c.
void hl_beat_features(hl_classifier *classifier, const hl_beat *beat, const hl_beat *next,
                      int16_t *out);

#endif
