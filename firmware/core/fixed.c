#include "fixed.h"

#include "dsp/basic_math_functions.h"
#include "tables.h"

// The argument is brought into [1, 4) as a 14-bit number: six bits choose the segment, and eight
// give the place along it.
#define ARGUMENT_FRACTION_BITS 12
#define ALONG_BITS 8
#define FIRST_SEGMENT 16
#define MANTISSA_BITS 15

#define TANH_STEP_BITS 3 // the table steps by 1/32, which is 8 in Q8
#define COSINE_BITS 14

hl_scale hl_invsqrt(uint64_t value) {
    if (value == 0) {
        return (hl_scale){.mantissa = 0, .shift = MANTISSA_BITS};
    }
    const int32_t top_bit = 63 - __builtin_clzll(value);
    const int32_t powers_of_four = top_bit / 2;
    const int32_t excess_bits = 2 * powers_of_four - ARGUMENT_FRACTION_BITS;
    const int32_t argument =
        (int32_t)(excess_bits >= 0 ? value >> excess_bits : value << -excess_bits);

    const int32_t segment = (argument >> ALONG_BITS) - FIRST_SEGMENT;
    const int32_t along = argument & ((1 << ALONG_BITS) - 1);
    const int32_t fall = (hl_invsqrt_slopes[segment] * along) >> ALONG_BITS;
    return (hl_scale){.mantissa = hl_invsqrt_offsets[segment] - fall,
                      .shift = MANTISSA_BITS + powers_of_four};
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

int64_t hl_dot(const int16_t *a, const int16_t *b, size_t length) {
    q63_t sum;
    arm_dot_prod_q15(a, b, (uint32_t)length, &sum);
    return sum;
}

int16_t hl_cosine(int64_t dot, hl_scale inverse_norm_a, hl_scale inverse_norm_b) {
    // In two steps, because a 40-bit product times both mantissas would not fit 64 bits.
    const int64_t partial = (dot * inverse_norm_a.mantissa) >> (inverse_norm_a.shift - COSINE_BITS);
    const int64_t cosine = hl_round_shift(partial * inverse_norm_b.mantissa, inverse_norm_b.shift);
    return (int16_t)hl_clamp((int32_t)cosine, -HL_Q14_ONE, HL_Q14_ONE);
}

int16_t hl_median(const int16_t *values, size_t count) {
    int16_t sorted[HL_MEDIAN_MAX];
    sorted[0] = values[0];
    for (size_t next = 1; next < count; next++) {
        size_t place = next;
        for (; place > 0 && sorted[place - 1] > values[next]; place--) {
            sorted[place] = sorted[place - 1];
        }
        sorted[place] = values[next];
    }
    return sorted[count / 2];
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
