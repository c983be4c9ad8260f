// Delineation: where a beat's P wave, QRS and T wave begin, peak and end.
#ifndef HL_DELINEATION_H
#define HL_DELINEATION_H

#include "heartlock.h"

// Samples from R.
typedef struct {
    int16_t onset, peak, end;
} hl_extent;

typedef struct {
    hl_extent p, qrs, t;
    int16_t q, s; // the turning points on either side of R
} hl_waves;

// It always answers, even for a beat that has no P wave.
hl_waves hl_waves_find(const hl_sample_ring *history, const hl_beat *beat);

#endif
