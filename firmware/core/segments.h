// Cuts a model's inputs from a beat, in the forms that it asks for.
#ifndef HL_SEGMENTS_H
#define HL_SEGMENTS_H

#include "heartlock.h"

// A segment lies within this many samples of its anchor.
#define HL_SEGMENT_REACH 110

// Zero mean and unit variance, Q11, in place. No value of a segment of up to 256 samples can lie
// 16 deviations out, so none saturates. A flat segment becomes zeros.
void hl_segment_normalise(int16_t *segment, size_t length);

// Writes the segments one after another; at most HL_INPUTS_MAX values.
void hl_segments_cut(const hl_model *model, const hl_history *history, const hl_beat *beat,
                     int16_t *out);

#endif
