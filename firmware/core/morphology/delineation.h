// Delineation: where a beat's P wave, QRS and T wave begin, peak and end.
#ifndef HL_DELINEATION_H
#define HL_DELINEATION_H

#include "heartlock.h"

// Samples from R.
typedef struct {
    int16_t onset, peak, end;
} hl_wave_bounds;

typedef struct {
    hl_wave_bounds p, qrs, t;
    int16_t q, s; // the turning points on either side of R
} hl_delineation;

// It always answers, even for a beat that has no P wave.
hl_delineation hl_delineate(const hl_sample_ring *ring, const hl_beat *beat);

#endif
