// Measures one beat: its R peak, its Q point and its shape.
#ifndef HL_R_PEAK_H
#define HL_R_PEAK_H

#include "morphology/beat_shape.h"

// The furthest that Q lies before R.
#define HL_Q_REACH 19

// Fills in the beat whose envelope peaks at `near`.
void hl_beat_measure(hl_beat *beat, hl_polarity *polarity, const hl_sample_ring *history,
                     uint32_t near);

// The time of the turning point before R.
uint32_t hl_beat_q_point(const hl_beat *beat, const hl_sample_ring *history);

#endif
