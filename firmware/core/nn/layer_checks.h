// The loader's checks of one layer, which let the runtime run it unchecked.
#ifndef HL_LAYER_CHECKS_H
#define HL_LAYER_CHECKS_H

#include "nn/model_format.h"

// Whether the blob holds that many aligned items at this offset.
bool hl_blob_has_array(const hl_model_header *header, uint32_t offset, uint32_t count,
                       uint32_t item_size);

hl_status hl_layer_check(const hl_model_header *header, const hl_model_layer *layer);

#endif
