// The layer runtime. Activations live in the model's arena.
#ifndef HL_NETWORK_H
#define HL_NETWORK_H

#include "heartlock.h"

// Runs the model on the inputs at the start of its arena, and returns where in it the outputs are.
const int16_t *hl_network_run(const hl_model *model);

// The same, after showing the inputs to the observer, through which training collects them.
const int16_t *hl_network_infer(const hl_model *model, const hl_observer *observer, uint32_t time);

#endif
