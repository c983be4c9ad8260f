// The layer runtime. Activations live in the model's arena.
#ifndef HL_NETWORK_H
#define HL_NETWORK_H

#include "heartlock.h"

// Runs the model on the inputs at the start of its arena. Returns its outputs, which are in the
// arena and so last only until any model next runs.
const int16_t *hl_network_run(const hl_model *model);

// The same, but first passes the inputs to the observer. `time` is that of their beat or candidate.
const int16_t *hl_network_infer(const hl_model *model, const hl_observer *observer, uint32_t time);

#endif
