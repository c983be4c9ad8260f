// The wearer's recent rhythm, and how a beat's timing stands against it.
#ifndef HL_RR_FEATURES_H
#define HL_RR_FEATURES_H

#include "heartlock.h"

// log2 of the intervals before and after a beat over the recent mean, Q8.
typedef struct {
    int16_t before, after;
} hl_lateness;

// Writes the timing features, returns the place after them, and learns from the beat.
int16_t *hl_timing_describe(hl_timing *timing, const hl_beat *beat, hl_lateness *lateness,
                            int16_t *out);

#endif
