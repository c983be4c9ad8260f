// CMSIS-NN's rescaling of 16-bit layers, so that a sparse layer equals its dense twin exactly. Here
// it needs only the high word of the product.
#ifndef HL_RESCALE_H
#define HL_RESCALE_H

#include "arm_nnsupportfunctions.h"
#include "nn/model_format.h"
#include "util/fixed_point.h"

#define HL_MULTIPLIER_BITS 15 // what REDUCE_MULTIPLIER leaves

typedef struct {
    int32_t multiplier; // Q31
    int32_t rounding;
    int32_t shift;
} hl_rescaling;

static inline hl_rescaling hl_rescaling_of(const hl_model_layer *layer) {
    const int32_t shift = -layer->shift - 1;
    return (hl_rescaling){.multiplier = REDUCE_MULTIPLIER(layer->multiplier)
                                        << (31 - HL_MULTIPLIER_BITS),
                          .rounding = 1 << (shift - 1),
                          .shift = shift};
}

static inline int16_t hl_rescale(int32_t sum, hl_rescaling by) {
    return hl_saturate16((hl_high_word(sum, by.multiplier) + by.rounding) >> by.shift);
}

#endif
