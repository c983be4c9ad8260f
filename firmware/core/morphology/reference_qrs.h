// The wearer's normally conducted QRS, as a reference for the dangerous rhythms.
//
// The detector's template and the beat clusters adapt to whatever the heart does. The reference
// learns only from clean beats outside any ventricular rhythm, so it outlasts a tachycardia, a
// fibrillation or an asystole of any length.
#ifndef HL_REFERENCE_QRS_H
#define HL_REFERENCE_QRS_H

#include "heartlock.h"
#include "util/fixed_point.h"

// A reference is established once this many beats have matched it.
#define HL_REFERENCE_BEATS_MIN 4

// The count of matching beats saturates here.
#define HL_REFERENCE_BEATS_MAX 16

// Whether a beat's QRS is nearly that of the beat before, which noise seldom gives.
static inline bool hl_repeats_previous_qrs(const hl_beat *beat) {
    return beat->previous_correlation >= HL_Q14_ONE * 92 / 100;
}

// Whether enough beats have matched the reference for it to be relied on.
static inline bool hl_reference_qrs_is_established(const hl_reference_qrs *reference) {
    return reference->beats >= HL_REFERENCE_BEATS_MIN;
}

// Sets `reference_correlation`, `matches_reference`, `conducted` and `previous_correlation` of a
// measured beat. `previous` is the beat before it, or null.
void hl_reference_qrs_compare(const hl_reference_qrs *reference, hl_beat *beat,
                              const hl_beat *previous);

// Learns from a labelled beat, unless it is noisy or ventricular. A lasting change of shape, as
// after a change of posture, replaces the reference.
void hl_reference_qrs_learn(hl_reference_qrs *reference, const hl_beat *beat);

#endif
