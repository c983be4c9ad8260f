// The sequential decision: accept or reject as soon as the score is clear of the threshold.
#ifndef HL_DECISION_H
#define HL_DECISION_H

#include "heartlock.h"

// The total of valid beats to collect for the next step, after `beats` gave no decision.
uint8_t hl_decision_next_step(const hl_model *model, uint8_t beats);

// Decides one step. `score` is the best cosine among `users` templates, Q14, from `beats` valid
// beats. With `is_last` no more beats will come.
hl_outcome hl_decision_outcome(const hl_model *model, int32_t score, uint8_t beats, size_t users,
                               bool is_last);

#endif
