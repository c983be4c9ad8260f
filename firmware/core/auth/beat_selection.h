// Quality gates: which of the pooled beats are valid. A gate never sees a template.
#ifndef HL_BEAT_SELECTION_H
#define HL_BEAT_SELECTION_H

#include "heartlock.h"

// Bit i of each mask stands for the pool's beat i.
typedef struct {
    uint32_t valid;
    uint32_t consumed; // the valid ones, and those that never will be
} hl_beat_selection;

// Whether a beat is worth pooling.
bool hl_beat_selection_admits(const hl_model *model, const hl_beat *beat);

// `missing` beats are still wanted, and with `is_last` no more will come. It spends at least one
// beat of a full pool.
hl_beat_selection hl_beat_selection_choose(const hl_model *model, hl_beat_pool *pool,
                                           size_t missing, bool is_last);

#endif
