// Convolution and pooling in one dimension, on CMSIS-NN, for 16-bit and for 8-bit values.
#ifndef HL_CONV_POOL_H
#define HL_CONV_POOL_H

#include "nn/model_format.h"

void hl_window_layer_run(const hl_model_header *header, const hl_model_layer *layer,
                         int16_t *arena);

#endif
