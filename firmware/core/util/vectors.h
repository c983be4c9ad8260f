// Sums, products and correlations of short vectors. All functions take any address, and are fastest
// on word-aligned ones. Lengths count values.
#ifndef HL_VECTORS_H
#define HL_VECTORS_H

#include "util/fixed_point.h"
#include "util/simd16.h"

// Copies between arrays that do not overlap.
void hl_copy(const int16_t *from, int16_t *to, size_t length);

// Writes the element-wise mean of `count` rows, rounded towards zero.
void hl_mean_of(const int16_t *const *rows, size_t count, size_t length, int16_t *mean);

// hl_moving_average() on each element.
static inline void hl_moving_averages(int16_t *averages, const int16_t *values, size_t length,
                                      int32_t memory) {
    const hl_divisor divisor = hl_divisor_of(memory);
    HL_UNROLL(38)
    for (size_t i = 0; i < length; i++) {
        averages[i] = (int16_t)(averages[i] + hl_divide(values[i] - averages[i], divisor));
    }
}

// The sum of an even number of values. Inline, so that a constant length is unrolled.
static inline int32_t hl_sum(const int16_t *values, size_t length) {
    int32_t sum = 0;
    HL_UNROLL(40)
    for (size_t i = 0; i < length; i += 2) {
#ifdef __ARM_FEATURE_DSP
        sum = hl_simd16_accumulate(hl_simd16_load(&values[i]), sum);
#else
        sum += values[i] + values[i + 1];
#endif
    }
    return sum;
}

// The dot product.
int64_t hl_dot(const int16_t *a, const int16_t *b, size_t length);

// The same in 32 bits, which the sum must fit. Both arrays are word-aligned, and `length` is a
// positive multiple of HL_NARROW_DOT_STEP. It is for processors without the DSP instructions.
#define HL_NARROW_DOT_STEP 8
int32_t hl_narrow_dot(const int16_t *a, const int16_t *b, size_t length);

// Returns the sum of squares, and writes the plain sum to `sum`.
int64_t hl_moments(const int16_t *values, size_t length, int32_t *sum);

// 1 over the Euclidean norm, or 0 for a zero vector.
static inline hl_scale hl_inverse_norm(const int16_t *values, size_t length) {
    return hl_invsqrt((uint64_t)hl_dot(values, values, length));
}

// The cosine, Q14, of two vectors with this dot product and these inverse norms. 0 if either is 0.
int16_t hl_cosine(int64_t dot, hl_scale inverse_norm_a, hl_scale inverse_norm_b);

// A waveform with its statistics, which are computed once for several correlations.
typedef struct {
    const int16_t *values;
    size_t length; // at most 64
    hl_wave_stats stats;
} hl_wave;

// Computes the statistics of at most 64 values.
hl_wave_stats hl_wave_stats_of(const int16_t *values, size_t length);

// A view of the values, with their statistics.
static inline hl_wave hl_wave_of(const int16_t *values, size_t length) {
    return (hl_wave){values, length, hl_wave_stats_of(values, length)};
}

// Pearson's correlation, Q14, of two waves of the same length.
int16_t hl_correlation(const hl_wave *a, const hl_wave *b);

#endif
