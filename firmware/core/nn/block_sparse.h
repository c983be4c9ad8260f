// A dense layer of which only some 8 x 8 blocks are stored. CMSIS-NN has no sparse kernel.
//
// `extra` holds `per_row` block columns for every 8 rows. `weights` holds those blocks' weights row
// by row. An 8-bit row of a block is in the order 0 2 1 3 4 6 5 7, in which the Cortex-M4 unpacks
// bytes to pairs. A 2-bit row is 16 bits, the first weight lowest, and code c stands for 2c - 3.
#ifndef HL_BLOCK_SPARSE_H
#define HL_BLOCK_SPARSE_H

#include "nn/model_format.h"

#define HL_BLOCK_SIDE 8
#define HL_BLOCKS_A_ROW_MAX 32
#define HL_PACKED_WEIGHT_BITS 2

static inline uint32_t hl_block_row_size(const hl_model_layer *layer) {
    return layer->weight_bits == HL_PACKED_WEIGHT_BITS ? sizeof(uint16_t) : HL_BLOCK_SIDE;
}

// With `rectifies`, negative outputs become zero.
void hl_block_sparse_run(const hl_model_header *header, const hl_model_layer *layer, bool rectifies,
                         const int16_t *in, int16_t *out);

#endif
