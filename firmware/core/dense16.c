#include "dense16.h"

#include "fixed.h"
#include "pairs.h"

#ifdef __ARM_FEATURE_DSP

#define COLUMNS_A_STEP 4
#define WORD_BITS 32

// With the multiplier raised by these bits, the result lies wholly in the product's high word.
#define RAISE_BITS 7

static int16_t rescale_high_word(int64_t sum, uint32_t multiplier, int32_t shift) {
    const int32_t high = (int32_t)(sum * multiplier >> WORD_BITS);
    return hl_saturate16(((high >> shift) + 1) >> 1);
}

// Two rows at once, in about half the instructions of two dot products. Returns the rows done,
// which is none if the layer's shape or scale does not suit.
static size_t run_in_pairs(const hl_dense16 *dense, const int16_t *in, int16_t *out) {
    const int16_t *first = dense->weights;
    const size_t columns = dense->columns;
    const int32_t shift = dense->shift + RAISE_BITS - WORD_BITS - 1;
    if (shift < 0 || columns % COLUMNS_A_STEP != 0 ||
        ((uintptr_t)in | (uintptr_t)first) % sizeof(int32_t) != 0) {
        return 0;
    }
    const uint32_t multiplier = (uint32_t)dense->multiplier << RAISE_BITS;
    const size_t rows = dense->rows / 2 * 2;
    const int16_t *const in_end = in + columns;
    const int64_t *bias = dense->bias;
    for (const int16_t *const out_end = out + rows; out != out_end;) {
        const int16_t *second = first + columns;
        const int16_t *values = in;
        int64_t first_sum = *bias++;
        int64_t second_sum = *bias++;
        do {
            int32_t in_low, in_high, low, high;
            hl_next_two_pairs(&values, &in_low, &in_high);
            hl_next_two_pairs(&first, &low, &high);
            first_sum = hl_multiply_add_long(in_low, low, first_sum);
            first_sum = hl_multiply_add_long(in_high, high, first_sum);
            hl_next_two_pairs(&second, &low, &high);
            second_sum = hl_multiply_add_long(in_low, low, second_sum);
            second_sum = hl_multiply_add_long(in_high, high, second_sum);
        } while (values != in_end);
        *out++ = rescale_high_word(first_sum, multiplier, shift);
        *out++ = rescale_high_word(second_sum, multiplier, shift);
        first = second;
    }
    return rows;
}

#endif

void hl_dense16_run(const hl_dense16 *dense, const int16_t *in, int16_t *out) {
    size_t row = 0;
#ifdef __ARM_FEATURE_DSP
    row = run_in_pairs(dense, in, out);
#endif
    for (; row < dense->rows; row++) {
        const int16_t *weights = &dense->weights[row * dense->columns];
        const int64_t sum = dense->bias[row] + hl_dot(in, weights, dense->columns);
        const int64_t scaled = hl_round_shift(sum * dense->multiplier, dense->shift);
        out[row] = scaled > INT16_MAX   ? INT16_MAX
                   : scaled < INT16_MIN ? INT16_MIN
                                        : (int16_t)scaled;
    }
}
