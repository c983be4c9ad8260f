// Fixed-point arithmetic shared by every stage.
#ifndef HL_FIXED_POINT_H
#define HL_FIXED_POINT_H

#include "heartlock.h"
#include "util/compiler.h"

// 1.0 with 14 fraction bits, as for cosines, and with 8, as for logarithms, logits and features.
#define HL_Q14_ONE (1 << 14)
#define HL_Q8_ONE (1 << 8)

#define HL_WORD_BITS 32 // in an int32_t

// The smaller of two values.
static inline int32_t hl_min(int32_t a, int32_t b) {
    return a < b ? a : b;
}

// The larger of two values.
static inline int32_t hl_max(int32_t a, int32_t b) {
    return a > b ? a : b;
}

// Clamps a value to [lowest, highest].
static inline int32_t hl_clamp(int32_t value, int32_t lowest, int32_t highest) {
    return hl_min(hl_max(value, lowest), highest);
}

// The magnitude of any value but INT32_MIN.
static inline int32_t hl_abs(int32_t value) {
    return value < 0 ? -value : value;
}

// Clamps a value to the range of int16_t.
static inline int16_t hl_saturate16(int32_t value) {
    return (int16_t)hl_clamp(value, INT16_MIN, INT16_MAX);
}

// Whether |value| <= limit, in one comparison.
static inline bool hl_is_within(int32_t value, int32_t limit) {
    return (uint32_t)value + (uint32_t)limit <= 2 * (uint32_t)limit;
}

// Clamps a value to [-limit, limit]. `limit` must fit 16 bits.
static inline int16_t hl_limited(int32_t value, int32_t limit) {
    if (HL_UNLIKELY(!hl_is_within(value, limit))) {
        return (int16_t)(value < 0 ? -limit : limit);
    }
    return (int16_t)value;
}

// Divides by 2^shift, rounding halves up. `shift` is at least 1.
static inline int64_t hl_round_shift(int64_t value, int32_t shift) {
    return ((value >> (shift - 1)) + 1) >> 1;
}

// a * b / 2^32, rounded down. One instruction on a Cortex-M4.
static inline int32_t hl_high_word(int32_t a, int32_t b) {
    return (int32_t)((int64_t)a * b >> 32);
}

// The same, rounded to the nearest.
static inline int32_t hl_rounded_high_word(int32_t a, int32_t b) {
#ifdef __ARM_FEATURE_DSP
    int32_t word; // compilers do not find this instruction
    __asm("smmulr %0, %1, %2" : "=r"(word) : "r"(a), "r"(b));
    return word;
#else
    return (int32_t)(((int64_t)a * b + (INT64_C(1) << 31)) >> 32);
#endif
}

// Samples from `earlier` to `later`, negative if `later` comes first. Correct across a clock wrap.
static inline int32_t hl_elapsed(uint32_t earlier, uint32_t later) {
    return (int32_t)(later - earlier);
}

// The time that many samples later, or earlier if negative.
static inline uint32_t hl_time_plus(uint32_t time, int32_t samples) {
    return time + (uint32_t)samples;
}

// 1/sqrt(value) within 0.04 %, by linear interpolation in 48 segments. The mantissa is at most 2^15
// and the shift at least 15. Zero gives zero.
hl_scale hl_invsqrt(uint64_t value);

// sqrt(value), for values below 2^47.
uint32_t hl_sqrt(uint64_t value);

// tanh from a 128-entry table: Q8 in, Q12 out.
int16_t hl_tanh(int16_t value);

// log2(value), Q8, within 0.01. Anything below 1 counts as 1.
int32_t hl_log2(int32_t value);

// log2(a / b), Q8, clamped to [-4, 4]. Most of the networks' features have this form.
int16_t hl_log_ratio(int32_t a, int32_t b);

// A positive divisor that is used many times.
typedef struct {
    uint32_t value;
    uint32_t reciprocal; // Q16, rounded down
} hl_divisor;

static inline hl_divisor hl_divisor_of(int32_t value) {
    return (hl_divisor){(uint32_t)value, (UINT16_MAX + 1U) / (uint32_t)value};
}

// dividend / divisor, for a dividend whose magnitude fits 16 bits. The Cortex-M0 cannot divide, so
// it multiplies by the reciprocal, which falls short by at most one.
static inline int32_t hl_divide(int32_t dividend, hl_divisor divisor) {
#ifdef __ARM_ARCH_6M__
    const uint32_t magnitude = (uint32_t)hl_abs(dividend);
    uint32_t quotient = magnitude * divisor.reciprocal >> HL_WORD_BITS / 2;
    quotient += magnitude - quotient * divisor.value >= divisor.value;
    return dividend < 0 ? -(int32_t)quotient : (int32_t)quotient;
#else
    return dividend / (int32_t)divisor.value;
#endif
}

// The same for any dividend, though faster only for the small ones.
static inline int32_t hl_divide_any(int32_t dividend, hl_divisor divisor) {
    return hl_is_within(dividend, UINT16_MAX) ? hl_divide(dividend, divisor)
                                              : dividend / (int32_t)divisor.value;
}

// One step of an exponential moving average, in which the new value has the weight 1 / `memory`.
static inline int16_t hl_moving_average(int16_t average, int32_t value, int32_t memory) {
    return (int16_t)(average + (value - average) / memory);
}

// Adds one, up to `limit`.
static inline uint8_t hl_saturating_increment(uint8_t count, uint8_t limit) {
    return count < limit ? (uint8_t)(count + 1) : limit;
}

// The population standard deviation of 1 to 32 values, in their own units.
uint32_t hl_deviation(const uint16_t *values, size_t count);

#endif
