// Measures one beat: its R peak, its Q point and its shape.
#ifndef HL_R_PEAK_H
#define HL_R_PEAK_H

#include "morphology/beat_shape.h"

// The most samples by which Q precedes R.
#define HL_Q_REACH 19

// Locates R around the time `near`, where the envelope peaked, and updates the lead's `polarity`.
// Fills the beat's `time`, `polarity`, `other_peak`, `intact`, `shape` and `qrs`.
void hl_r_peak_measure_beat(hl_beat *beat, hl_polarity *polarity, const hl_sample_ring *ring,
                            uint32_t near);

// Makes the beat's `other_peak` its R. Only `time` and `polarity` change.
void hl_r_peak_move_to_other(hl_beat *beat, const hl_sample_ring *ring);

// Returns the time of Q: the last turning point before R.
uint32_t hl_r_peak_find_q(const hl_beat *beat, const hl_sample_ring *ring);

#endif
