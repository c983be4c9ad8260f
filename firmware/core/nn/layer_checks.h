// Validates a layer when its model is loaded, so that the runtime needs no checks.
#ifndef HL_LAYER_CHECKS_H
#define HL_LAYER_CHECKS_H

#include "nn/model_format.h"

// Whether `count` items of `item_size` bytes fit in the blob at byte `offset`, aligned to their
// size.
bool hl_blob_has_array(const hl_model_header *header, uint32_t offset, uint32_t count,
                       uint32_t item_size);

// HL_OK if the layer stays within the blob and the arena, and its sums cannot overflow.
hl_status hl_layer_check(const hl_model_header *header, const hl_model_layer *layer);

#endif
