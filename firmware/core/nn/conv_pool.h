// Convolution and pooling in one dimension, on CMSIS-NN, for 16-bit and for 8-bit values.
#ifndef HL_CONV_POOL_H
#define HL_CONV_POOL_H

#include "nn/model_format.h"

// Runs one convolution with 8-bit weights, or one pooling layer, from and to the arena.
void hl_conv_pool_run(const hl_model_header *header, const hl_model_layer *layer, int16_t *arena);

#endif
