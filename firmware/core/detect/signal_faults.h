// Finds input that cannot be read: flat, only hum, or bouncing between a front end's rails.
#ifndef HL_SIGNAL_FAULTS_H
#define HL_SIGNAL_FAULTS_H

#include "heartlock.h"

// Looks at the block that has just ended, and flags it and those before it in the history.
// `envelope` is the block's highest. Until there has been a beat, less evidence is needed.
void hl_faults_check(hl_faults *faults, hl_sample_ring *history, int32_t envelope, bool has_beat);

#endif
