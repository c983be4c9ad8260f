// Requantises the sums of 16-bit layers exactly as CMSIS-NN does, so that a sparse layer equals its
// dense equivalent. This version needs only the high word of the product.
#ifndef HL_RESCALE_H
#define HL_RESCALE_H

#include "arm_nnsupportfunctions.h"
#include "nn/model_format.h"
#include "util/fixed_point.h"

#define HL_MULTIPLIER_BITS 15 // fraction bits left by CMSIS-NN's REDUCE_MULTIPLIER

// A layer's output scale, prepared for hl_rescale().
typedef struct {
    int32_t multiplier; // Q31
    int32_t rounding;   // half of 2^shift
    int32_t shift;      // to the right, after the multiply
} hl_rescaling;

// Prepares the layer's `multiplier` and `shift`.
static inline hl_rescaling hl_rescaling_of(const hl_model_layer *layer) {
    const int32_t shift = -layer->shift - 1;
    return (hl_rescaling){.multiplier = REDUCE_MULTIPLIER(layer->multiplier)
                                        << (31 - HL_MULTIPLIER_BITS),
                          .rounding = 1 << (shift - 1),
                          .shift = shift};
}

// Scales a sum to the layer's output, rounding and saturating.
static inline int16_t hl_rescale(int32_t sum, hl_rescaling rescaling) {
    return hl_saturate16((hl_high_word(sum, rescaling.multiplier) + rescaling.rounding) >>
                         rescaling.shift);
}

#endif
