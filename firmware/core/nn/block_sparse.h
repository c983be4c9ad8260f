// A dense layer of which only some 8 x 8 blocks are stored. CMSIS-NN has no sparse kernel.
//
// `extra` holds `per_row` block columns for every 8 rows. `weights` holds those blocks' weights row
// by row. An 8-bit row of a block is stored in the order 0 2 1 3 4 6 5 7, in which SXTB16 unpacks
// bytes. A 2-bit row is 16 bits, the first weight lowest, and code c stands for the weight 2c - 3.
#ifndef HL_BLOCK_SPARSE_H
#define HL_BLOCK_SPARSE_H

#include "nn/model_format.h"

#define HL_BLOCK_SIDE 8          // rows and columns in a block
#define HL_BLOCKS_PER_ROW_MAX 32 // the limit of `per_row`
#define HL_PACKED_WEIGHT_BITS 2  // the `weight_bits` that selects 2-bit rows

// The bytes in one row of a block.
static inline uint32_t hl_block_row_size(const hl_model_layer *layer) {
    return layer->weight_bits == HL_PACKED_WEIGHT_BITS ? sizeof(uint16_t) : HL_BLOCK_SIDE;
}

// Runs the layer. With `fuse_relu`, negative outputs become zero.
void hl_block_sparse_run(const hl_model_header *header, const hl_model_layer *layer, bool fuse_relu,
                         const int16_t *in, int16_t *out);

#endif
