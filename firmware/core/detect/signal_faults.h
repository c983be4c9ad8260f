// Finds unreadable input: flat, only mains hum, or clipping at both rails of the front end.
#ifndef HL_SIGNAL_FAULTS_H
#define HL_SIGNAL_FAULTS_H

#include "heartlock.h"

// Examines the block that has just ended. On a fault it flags that block in the ring, with the
// earlier ones that share the fault. `envelope` is the block's highest envelope value. Before the
// first beat, a shorter fault is enough.
void hl_signal_faults_check(hl_signal_faults *faults, hl_sample_ring *ring, int32_t envelope,
                            bool has_beat);

#endif
