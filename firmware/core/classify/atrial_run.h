// Follows runs of fast beats that start at once, from their RR intervals alone.
//
// The sinus node changes its rate over several beats, whereas an ectopic focus takes over within
// one. Inside a run no beat is early beside the one before, so what the run began with is kept.
#ifndef HL_ATRIAL_RUN_H
#define HL_ATRIAL_RUN_H

#include "classify/rr_features.h"
#include "heartlock.h"

// Starts, continues or ends the run with a beat. `rr` does not hold the beat's interval yet.
void hl_atrial_run_add(hl_atrial_run *run, const hl_rr_history *rr, const hl_beat_timing *timing);

// Whether the beat just added is early enough, and abruptly enough, to be an atrial ectopic beat.
// No gradual change of rate is. Call it after hl_atrial_run_features().
bool hl_atrial_run_is_possible(const hl_atrial_run *run, const hl_rr_history *rr,
                               const hl_beat_timing *timing);

// Writes the features HL_BEAT_RUN_BEATS to HL_BEAT_NEXT_RR_VS_SINUS for the beat just added.
// HL_BEAT_P_CORRELATION must be written already.
void hl_atrial_run_features(hl_atrial_run *run, const hl_beat_timing *timing, int16_t *features);

#endif
