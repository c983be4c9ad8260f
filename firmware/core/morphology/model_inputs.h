// Cuts a model's inputs from a beat, in the forms that it asks for.
#ifndef HL_MODEL_INPUTS_H
#define HL_MODEL_INPUTS_H

#include "heartlock.h"

// Zero mean and unit variance, Q11, in place. Values 16 deviations out saturate, which takes a
// segment of more than 256 samples. A flat segment becomes zeros.
void hl_segment_normalise(int16_t *segment, size_t length);

// Writes hl_model_beat_length() values. False if the beat has no piece of the model's form.
bool hl_model_inputs_cut(const hl_model *model, const hl_sample_ring *ring, const hl_beat *beat,
                         int16_t *out);

// A mean of normalised beats is smaller than they were. This restores those segments.
void hl_model_inputs_renormalise(const hl_model *model, int16_t *inputs);

#endif
