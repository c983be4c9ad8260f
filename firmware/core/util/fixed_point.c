#include "util/fixed_point.h"

#include "util/tables.h"

// hl_invsqrt() scales its argument by a power of 4 into [1, 4), as a 14-bit number. The top six
// bits choose the segment, and the other eight interpolate within it.
#define ARGUMENT_BITS 14
#define SEGMENT_FRACTION_BITS 8
#define FIRST_SEGMENT 16 // the top six bits of 1.0
#define MANTISSA_BITS 15

#define TANH_STEP_BITS 3 // the table steps by 1/32, which is 8 in Q8

#define LOG_BITS 8
#define LOG_RATIO_LIMIT (4 * HL_Q8_ONE)

hl_scale hl_invsqrt(uint64_t value) {
    uint32_t top = (uint32_t)value;
    int32_t shift = MANTISSA_BITS + HL_WORD_BITS / 2 - 1;
    if (value >> HL_WORD_BITS != 0) {
        const int32_t leading_zeros = __builtin_clzll(value) & ~1;
        top = (uint32_t)(value << leading_zeros >> HL_WORD_BITS);
        shift += (HL_WORD_BITS - leading_zeros) / 2;
    } else if (top == 0) {
        return (hl_scale){.mantissa = 0, .shift = MANTISSA_BITS};
    }
    const int32_t leading_pairs = __builtin_clz(top) / 2;
    const uint32_t argument = top << 2 * leading_pairs >> (HL_WORD_BITS - ARGUMENT_BITS);

    const uint32_t segment = (argument >> SEGMENT_FRACTION_BITS) - FIRST_SEGMENT;
    const int32_t fraction = argument & ((1 << SEGMENT_FRACTION_BITS) - 1);
    const int32_t fall = (hl_invsqrt_slopes[segment] * fraction) >> SEGMENT_FRACTION_BITS;
    return (hl_scale){.mantissa = hl_invsqrt_offsets[segment] - fall,
                      .shift = shift - leading_pairs};
}

uint32_t hl_sqrt(uint64_t value) {
    const hl_scale inverse = hl_invsqrt(value);
    return (uint32_t)hl_round_shift((int64_t)value * inverse.mantissa, inverse.shift);
}

int16_t hl_tanh(int16_t value) {
    const int32_t nearest = (hl_abs(value) + (1 << (TANH_STEP_BITS - 1))) >> TANH_STEP_BITS;
    const int16_t magnitude = hl_tanh_table[hl_min(nearest, HL_TANH_ENTRIES - 1)];
    return (int16_t)(value < 0 ? -magnitude : magnitude);
}

static inline int32_t log2_of(int32_t value) {
    const uint32_t magnitude = (uint32_t)hl_max(value, 0);
    const int32_t zeros = __builtin_clz(magnitude | 1);
    const uint8_t fraction = (uint8_t)(magnitude << zeros >> (HL_WORD_BITS - 1 - LOG_BITS));
    return (HL_WORD_BITS - 1) * HL_Q8_ONE + hl_log2_table[fraction] - zeros * HL_Q8_ONE;
}

int32_t hl_log2(int32_t value) {
    return log2_of(value);
}

int16_t hl_log_ratio(int32_t a, int32_t b) {
    return hl_limited(log2_of(a) - log2_of(b), LOG_RATIO_LIMIT);
}

uint32_t hl_deviation(const uint16_t *values, size_t count) {
    uint32_t sum = 0;
    uint64_t squares = 0;
    for (size_t i = 0; i < count; i++) {
        sum += values[i];
        squares += (uint64_t)values[i] * values[i];
    }
    const uint32_t scaled = hl_sqrt(squares * count - (uint64_t)sum * sum);
    return (scaled + (uint32_t)count / 2) / (uint32_t)count;
}
