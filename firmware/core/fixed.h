// Fixed-point arithmetic shared by every stage.
#ifndef HL_FIXED_H
#define HL_FIXED_H

#include <stddef.h>
#include <stdint.h>

#define HL_Q14_ONE (1 << 14)
#define HL_Q8_ONE (1 << 8)
#define HL_MEDIAN_MAX 32

// The number `mantissa / 2^shift`.
typedef struct {
    int32_t mantissa;
    int32_t shift;
} hl_scale;

static inline int32_t hl_min(int32_t a, int32_t b) {
    return a < b ? a : b;
}

static inline int32_t hl_max(int32_t a, int32_t b) {
    return a > b ? a : b;
}

static inline int32_t hl_clamp(int32_t value, int32_t lowest, int32_t highest) {
    return hl_min(hl_max(value, lowest), highest);
}

static inline int32_t hl_abs(int32_t value) {
    return value < 0 ? -value : value;
}

static inline int16_t hl_saturate16(int32_t value) {
    return (int16_t)hl_clamp(value, INT16_MIN, INT16_MAX);
}

// Divides by 2^shift, rounding halves up. `shift` is at least 1.
static inline int64_t hl_round_shift(int64_t value, int32_t shift) {
    return ((value >> (shift - 1)) + 1) >> 1;
}

// Samples from `earlier` to `later`, which stays right when the clock wraps.
static inline int32_t hl_elapsed(uint32_t earlier, uint32_t later) {
    return (int32_t)(later - earlier);
}

static inline uint32_t hl_time_plus(uint32_t time, int32_t samples) {
    return time + (uint32_t)samples;
}

// 1/sqrt(value) within 0.04 %, from 48 straight segments. The mantissa is at most 2^15 and the
// shift at least 15. Zero gives zero.
hl_scale hl_invsqrt(uint64_t value);

// sqrt(value), for values below 2^47.
uint32_t hl_sqrt(uint64_t value);

// tanh from a 128-entry table: Q8 in, Q12 out.
int16_t hl_tanh(int16_t value);

int64_t hl_dot(const int16_t *a, const int16_t *b, size_t length);

// The cosine, Q14, of two vectors with this dot product and these inverse norms. 0 if either is 0.
int16_t hl_cosine(int64_t dot, hl_scale inverse_norm_a, hl_scale inverse_norm_b);

// A stretch of signal, measured once so that it can be correlated with several others.
typedef struct {
    const int16_t *values;
    size_t length; // even, and at most 64
    int32_t sum;
    int32_t size; // the norm with the mean removed
    hl_scale inverse_size;
} hl_wave;

hl_wave hl_wave_of(const int16_t *values, size_t length);

// Q14. The two have the same length.
int16_t hl_correlation(const hl_wave *a, const hl_wave *b);

// log2(value), Q8, within 0.01. Anything below 1 counts as 1.
int32_t hl_log2(int32_t value);

// log2(a / b), Q8, limited to 4 either way. Most of the networks' features have this form.
int16_t hl_log_ratio(int32_t a, int32_t b);

// Moves `average` 1/`memory` of the way to `value`.
static inline int16_t hl_follow(int16_t average, int32_t value, int32_t memory) {
    return (int16_t)(average + (value - average) / memory);
}

// Adds one, up to `limit`.
static inline uint8_t hl_count_up(uint8_t count, uint8_t limit) {
    return count < limit ? (uint8_t)(count + 1) : limit;
}

// Puts `value` first, and drops the last of `count`.
void hl_push_front(int16_t *values, size_t count, int32_t value);

// Into rising order. `sorted` may be `values`.
void hl_sort(const int16_t *values, size_t count, int16_t *sorted);

// The upper median of up to HL_MEDIAN_MAX values, or 0 of none.
int16_t hl_median(const int16_t *values, size_t count);

// The population standard deviation of 1 to 32 values.
uint32_t hl_deviation(const uint16_t *values, size_t count);

#endif
