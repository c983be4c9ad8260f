// The layer runtime. Activations are 16 bits wide and live in one arena.
#ifndef HL_NETWORK_H
#define HL_NETWORK_H

#include "heartlock.h"

// Runs the model on the inputs at the start of `arena`, and returns where in it the outputs are.
const int16_t *hl_network_run(const hl_model *model, int16_t *arena);

// The same for a monitoring task, whose inputs training collects through the observer.
const int16_t *hl_network_infer(const hl_model *model, int16_t *arena, const hl_observer *observer,
                                uint32_t time);

#endif
