#include "fixed.h"

#include "dsp/basic_math_functions.h"
#include "pairs.h"
#include "tables.h"

// The argument is brought into [1, 4) as a 14-bit number: six bits choose the segment, and eight
// give the place along it.
#define ARGUMENT_FRACTION_BITS 12
#define ALONG_BITS 8
#define FIRST_SEGMENT 16
#define MANTISSA_BITS 15

#define TANH_STEP_BITS 3 // the table steps by 1/32, which is 8 in Q8
#define COSINE_BITS 14

#define SHORT_STEP 4
#define SHORT_LENGTH_MAX 80

#define RECIPROCAL_BITS 26

#define LOG_BITS 8
#define LOG_RATIO_LIMIT (4 * HL_Q8_ONE)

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
#ifdef __ARM_FEATURE_DSP
    // On the short vectors of a beat, this takes a third fewer instructions than the stock loop.
    if (length % SHORT_STEP == 0 && length <= SHORT_LENGTH_MAX) {
        int64_t total = 0;
        for (const int16_t *const end = a + length; a != end;) {
            total = hl_multiply_add_long(hl_next_pair(&a), hl_next_pair(&b), total);
            total = hl_multiply_add_long(hl_next_pair(&a), hl_next_pair(&b), total);
        }
        return total;
    }
#endif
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

typedef struct {
    int32_t sum;
    int64_t squares;
} moments;

static moments moments_of(const int16_t *values, size_t length) {
    moments result = {0};
#ifdef __ARM_FEATURE_DSP
    const int32_t two_ones = 0x00010001;
    for (size_t i = 0; i < length; i += 2) {
        const int32_t pair = hl_next_pair(&values);
        result.sum = hl_multiply_add(pair, two_ones, result.sum);
        result.squares = hl_multiply_add_long(pair, pair, result.squares);
    }
#else
    for (size_t i = 0; i < length; i++) {
        result.sum += values[i];
        result.squares += values[i] * values[i];
    }
#endif
    return result;
}

// What the means add to a dot product. The chip has no 64-bit divide, so this multiplies.
static int64_t part_of_means(int32_t sum_a, int32_t sum_b, size_t length) {
    const int32_t reciprocal = (1 << RECIPROCAL_BITS) / (int32_t)length;
    return (int64_t)sum_a * sum_b * reciprocal >> RECIPROCAL_BITS;
}

hl_wave hl_wave_of(const int16_t *values, size_t length) {
    const moments all = moments_of(values, length);
    const int64_t energy = all.squares - part_of_means(all.sum, all.sum, length);
    const hl_scale inverse = hl_invsqrt((uint64_t)energy);
    return (hl_wave){.values = values,
                     .length = length,
                     .sum = all.sum,
                     .size = (int32_t)hl_round_shift(energy * inverse.mantissa, inverse.shift),
                     .inverse_size = inverse};
}

int16_t hl_correlation(const hl_wave *a, const hl_wave *b) {
    const int64_t means = part_of_means(a->sum, b->sum, a->length);
    const int64_t dot = hl_dot(a->values, b->values, a->length) - means;
    return hl_cosine(dot, a->inverse_size, b->inverse_size);
}

int32_t hl_log2(int32_t value) {
    const uint32_t positive = (uint32_t)hl_max(value, 1);
    const int32_t zeros = __builtin_clz(positive);
    const uint8_t fraction = (uint8_t)(positive << zeros >> (31 - LOG_BITS));
    return (31 - zeros) * HL_Q8_ONE + hl_log2_table[fraction];
}

int16_t hl_log_ratio(int32_t a, int32_t b) {
    return (int16_t)hl_clamp(hl_log2(a) - hl_log2(b), -LOG_RATIO_LIMIT, LOG_RATIO_LIMIT);
}

void hl_push_front(int16_t *values, size_t count, int32_t value) {
    int16_t carried = hl_saturate16(value);
    for (size_t i = 0; i < count; i++) {
        const int16_t displaced = values[i];
        values[i] = carried;
        carried = displaced;
    }
}

void hl_sort(const int16_t *values, size_t count, int16_t *sorted) {
    for (size_t next = 0; next < count; next++) {
        const int16_t value = values[next];
        size_t place = next;
        for (; place > 0 && sorted[place - 1] > value; place--) {
            sorted[place] = sorted[place - 1];
        }
        sorted[place] = value;
    }
}

int16_t hl_median(const int16_t *values, size_t count) {
    int16_t sorted[HL_MEDIAN_MAX];
    sorted[0] = 0;
    hl_sort(values, count, sorted);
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
