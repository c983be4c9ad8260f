// Extracts a model's signal inputs around a beat, in the forms that its blob specifies.
#ifndef HL_MODEL_INPUTS_H
#define HL_MODEL_INPUTS_H

#include "heartlock.h"

// Normalises in place to zero mean and unit variance, Q11. Values beyond 16 deviations saturate,
// which is possible only with more than 256 samples. A flat segment becomes zeros.
void hl_segment_normalise(int16_t *segment, size_t length);

// Writes hl_model_beat_length() values. Returns false if the form is a piece that cannot be
// resampled for this beat; see hl_resample().
bool hl_model_inputs_cut(const hl_model *model, const hl_sample_ring *ring, const hl_beat *beat,
                         int16_t *out);

// Normalises again those inputs whose form is normalised, because averaging beats lowers the
// variance.
void hl_model_inputs_renormalise(const hl_model *model, int16_t *inputs);

#endif
