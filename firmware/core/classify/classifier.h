// Labels a beat N, S, V, F or Q, once the next beat is known.
#ifndef HL_CLASSIFIER_H
#define HL_CLASSIFIER_H

#include "heartlock.h"

// Prepares a zeroed classifier. Zeros alone are not valid: an hl_scale needs a shift in range.
void hl_classifier_init(hl_classifier *classifier);

// Sets `label` and `ventricular_margin` of the recording's latest beat. `next` is the following
// beat, or null if none came in time.
void hl_classifier_label(hl_monitor *monitor, const hl_beat *next);

#endif
