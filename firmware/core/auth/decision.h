// The sequential decision: accept or reject as soon as the score is clear of the threshold.
#ifndef HL_DECISION_H
#define HL_DECISION_H

#include "heartlock.h"

// How many valid beats the next step wants, after `beats` have left it unsure.
uint8_t hl_decision_next_step(const hl_model *model, uint8_t beats);

// `score` is the best among `users` templates, and with `is_last` no more beats will come.
hl_outcome hl_decision_outcome(const hl_model *model, int32_t score, uint8_t beats, size_t users,
                               bool is_last);

#endif
