// Delineation: where a beat's P wave, QRS and T wave begin, peak and end.
#ifndef HL_DELINEATION_H
#define HL_DELINEATION_H

#include "heartlock.h"

// Where one wave begins, peaks and ends, in samples from R.
typedef struct {
    int16_t onset, peak, end;
} hl_wave_bounds;

// The fiducial points of one beat, in samples from R.
typedef struct {
    hl_wave_bounds p, qrs, t;
    int16_t q, s; // the turning points on either side of R
} hl_delineation;

// Delineates a beat that is still in the ring. It gives P bounds even if there is no P wave.
hl_delineation hl_delineate(const hl_sample_ring *ring, const hl_beat *beat);

#endif
