// A dense layer with 16-bit weights and 64-bit sums, which CMSIS-NN has no kernel for.
#ifndef HL_DENSE16_H
#define HL_DENSE16_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The parameters of one layer.
typedef struct {
    const int16_t *weights; // by row
    const int64_t *bias;    // one for each row
    size_t rows, columns;   // outputs and inputs; at most 511 inputs
    int32_t multiplier;     // under 2^15
    int32_t shift;          // 18 to 46
    bool fuse_relu;         // makes negative outputs zero
} hl_dense16;

// out = saturate(round((weights . in + bias) * multiplier / 2^shift))
void hl_dense16_run(const hl_dense16 *dense, const int16_t *in, int16_t *out);

#endif
