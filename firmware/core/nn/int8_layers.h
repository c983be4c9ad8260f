// The layers of int8 LiteRT models. Each rounds exactly as LiteRT's reference kernel does.
#ifndef HL_INT8_LAYERS_H
#define HL_INT8_LAYERS_H

#include "nn/model_format.h"

#define HL_TABLE_SIZE 256 // entries in a look-up layer: one for each 8-bit value

// An addition has a scale for each operand, besides the layer's own for their sum.
#define HL_ADD_SCALES 2

// Runs one layer of any 8-bit kind, from and to the arena.
void hl_int8_layer_run(const hl_model_header *header, const hl_model_layer *layer, int16_t *arena);

#endif
