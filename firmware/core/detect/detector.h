// Decides which QRS candidates are beats, and whether the signal is noisy.
//
// An adaptive threshold rejects candidates that are far too low, and close matches of recent beats
// are accepted at once. A small network decides the rest, from their size, shape and timing
// relative to the wearer's recent beats and to the candidates that follow.
#ifndef HL_DETECTOR_H
#define HL_DETECTOR_H

#include "heartlock.h"

// Candidates are decided this many samples late. The look-ahead replaces the usual learning period
// and the search back for a missed beat.
#define HL_DETECTOR_LAG (10 * HL_BLOCK)

// Returns whether the candidate is a beat, and updates the detector. Call it in order of time.
bool hl_detector_decide(hl_monitor *monitor, const hl_qrs_candidate *peak);

// Estimates the RR interval after the beat at `time`, in samples, before the next beat is decided:
// up to the first queued candidate of half the beat level or, with none, to the newest sample.
int32_t hl_detector_predict_interval(const hl_recording *recording, uint32_t time);

#endif
