// Selects the valid beats from the pool, by the method that the model names. Selection never sees a
// template, so it cannot favour a match.
#ifndef HL_BEAT_SELECTION_H
#define HL_BEAT_SELECTION_H

#include "heartlock.h"

// The result of a selection. Bit i of each mask stands for the pool's beat i.
typedef struct {
    uint32_t valid;    // beats to run the network on
    uint32_t consumed; // beats to remove: the valid ones, and those that never will be
} hl_beat_selection;

// Whether a beat may enter the pool: it is intact, not noisy and, for agreement, not premature.
bool hl_beat_selection_admits(const hl_model *model, const hl_beat *beat);

// Selects beats, or none if it is better to wait for more. `missing` beats are still wanted, and
// with `is_last` no more will come. A full pool always has at least one beat consumed.
hl_beat_selection hl_beat_selection_choose(const hl_model *model, hl_beat_pool *pool,
                                           size_t missing, bool is_last);

// A mask of the beats that pass the model's rule for outliers. `count` is 1 to
// HL_OUTLIER_GROUP_MAX.
uint32_t hl_beat_selection_inliers(const hl_model *model, const hl_beat_shape *shapes,
                                   size_t count);

#endif
