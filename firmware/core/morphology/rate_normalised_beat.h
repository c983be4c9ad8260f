// One beat from before P to after T, as it would be at 75 bpm, so that it compares across days.
#ifndef HL_RATE_NORMALISED_BEAT_H
#define HL_RATE_NORMALISED_BEAT_H

#include "dsp/filter_taps.h"
#include "heartlock.h"

// Writes HL_CYCLE_LENGTH values (see nn/model_format.h) in microvolts, centred on the QRS and
// detrended.
void hl_rate_normalised_beat_cut(const hl_sample_ring *ring, hl_filter filter, const hl_beat *beat,
                                 int16_t *out);

#endif
