// Keeps the P waves and the noise of an asystole from the detector.
//
// The detector judges a candidate against its neighbours. Left without QRS complexes, it would soon
// take whatever remains for beats, and so hide the asystole. This filter judges a candidate against
// the reference QRS instead.
#ifndef HL_SILENCE_FILTER_H
#define HL_SILENCE_FILTER_H

#include "heartlock.h"

// Whether a candidate is far smaller than the reference QRS, and no larger than a P wave can be.
bool hl_silence_filter_is_small(const hl_reference_qrs *reference, const hl_qrs_candidate *peak);

// Whether the detector must not see this candidate. Call it for every candidate, in order of time.
bool hl_silence_filter_excludes(hl_recording *recording, const hl_qrs_candidate *peak);

// Whether a measured beat is only a pacemaker's spike, without the QRS that usually follows it.
bool hl_silence_filter_is_uncaptured_spike(const hl_reference_qrs *reference, const hl_beat *beat);

#endif
