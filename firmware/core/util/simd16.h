// SIMD on two 16-bit lanes in a word, with the Cortex-M4's DSP instructions. Other processors get
// the same results from plain C.
#ifndef HL_SIMD16_H
#define HL_SIMD16_H

#include "util/fixed_point.h"

// Two lanes of 16 bits. The low lane is the one at the lower address.
typedef int32_t __attribute__((may_alias)) hl_simd16;

#define HL_LANE_BITS 16 // in each lane

// Whether both addresses are word-aligned.
static inline bool hl_simd16_are_aligned(const void *first, const void *second) {
    return ((uintptr_t)first | (uintptr_t)second) % sizeof(hl_simd16) == 0;
}

// Views a word-aligned array as words. Write through it only if `values` is writable.
static inline hl_simd16 *hl_simd16_array(const int16_t *values) {
    return (hl_simd16 *)(uintptr_t)values;
}

// Makes a word of two values, `first` in the low lane.
static inline hl_simd16 hl_simd16_pack(int32_t first, int32_t second) {
    return (hl_simd16)((uint16_t)first | (uint32_t)second << HL_LANE_BITS);
}

// The low lane.
static inline int16_t hl_simd16_low(hl_simd16 pair) {
    return (int16_t)pair;
}

// The high lane.
static inline int16_t hl_simd16_high(hl_simd16 pair) {
    return (int16_t)(pair >> HL_LANE_BITS);
}

#ifdef __ARM_FEATURE_DSP

// A word at any address.
typedef struct __attribute__((packed, may_alias)) {
    int32_t pair;
} hl_simd16_unaligned;

// Loads two values from any address.
static inline hl_simd16 hl_simd16_load(const int16_t *values) {
    return ((const hl_simd16_unaligned *)values)->pair;
}

// Stores two values at any address.
static inline void hl_simd16_store(int16_t *values, hl_simd16 pair) {
    ((hl_simd16_unaligned *)values)->pair = pair;
}

// HL_OWN_KERNELS selects our assembly over stock CMSIS calls. The benchmark's baseline leaves it
// off.
#ifndef HL_STOCK_KERNELS
#define HL_OWN_KERNELS
#endif

// `sum` plus the products of both lanes.
static inline int32_t hl_simd16_mac(hl_simd16 a, hl_simd16 b, int32_t sum) {
    __asm("smlad %0, %1, %2, %3" : "=r"(sum) : "r"(a), "r"(b), "r"(sum));
    return sum;
}

// The same with a 64-bit sum.
static inline int64_t hl_simd16_mac64(hl_simd16 a, hl_simd16 b, int64_t sum) {
    __asm("smlald %Q0, %R0, %1, %2" : "+r"(sum) : "r"(a), "r"(b));
    return sum;
}

// a - b in each lane, saturating.
static inline hl_simd16 hl_simd16_sub_sat(hl_simd16 a, hl_simd16 b) {
    __asm("qsub16 %0, %1, %2" : "=r"(a) : "r"(a), "r"(b));
    return a;
}

// a + b in each lane, saturating.
static inline hl_simd16 hl_simd16_add_sat(hl_simd16 a, hl_simd16 b) {
    __asm("qadd16 %0, %1, %2" : "=r"(a) : "r"(a), "r"(b));
    return a;
}

// Saturates each lane to 15 bits, the range of the FIR kernel's input.
static inline hl_simd16 hl_simd16_saturate15(hl_simd16 pair) {
    __asm("ssat16 %0, #15, %1" : "=r"(pair) : "r"(pair));
    return pair;
}

// The larger value in each lane.
static inline hl_simd16 hl_simd16_max(hl_simd16 a, hl_simd16 b) {
    hl_simd16 result;
    __asm("ssub16 %0, %1, %2\nsel %0, %1, %2" : "=&r"(result) : "r"(a), "r"(b) : "cc");
    return result;
}

// The smaller value in each lane.
static inline hl_simd16 hl_simd16_min(hl_simd16 a, hl_simd16 b) {
    hl_simd16 result;
    __asm("ssub16 %0, %1, %2\nsel %0, %2, %1" : "=&r"(result) : "r"(a), "r"(b) : "cc");
    return result;
}

#else // the same functions in plain C

static inline hl_simd16 hl_simd16_load(const int16_t *values) {
    return hl_simd16_pack(values[0], values[1]);
}

static inline void hl_simd16_store(int16_t *values, hl_simd16 pair) {
    values[0] = hl_simd16_low(pair);
    values[1] = hl_simd16_high(pair);
}

static inline int32_t hl_simd16_mac(hl_simd16 a, hl_simd16 b, int32_t sum) {
    return sum + hl_simd16_low(a) * hl_simd16_low(b) + hl_simd16_high(a) * hl_simd16_high(b);
}

static inline int64_t hl_simd16_mac64(hl_simd16 a, hl_simd16 b, int64_t sum) {
    return sum + hl_simd16_low(a) * hl_simd16_low(b) + hl_simd16_high(a) * hl_simd16_high(b);
}

static inline hl_simd16 hl_simd16_sub_sat(hl_simd16 a, hl_simd16 b) {
    return hl_simd16_pack(hl_saturate16(hl_simd16_low(a) - hl_simd16_low(b)),
                          hl_saturate16(hl_simd16_high(a) - hl_simd16_high(b)));
}

static inline hl_simd16 hl_simd16_add_sat(hl_simd16 a, hl_simd16 b) {
    return hl_simd16_pack(hl_saturate16(hl_simd16_low(a) + hl_simd16_low(b)),
                          hl_saturate16(hl_simd16_high(a) + hl_simd16_high(b)));
}

static inline hl_simd16 hl_simd16_saturate15(hl_simd16 pair) {
    return hl_simd16_pack(hl_clamp(hl_simd16_low(pair), INT16_MIN / 2, INT16_MAX / 2),
                          hl_clamp(hl_simd16_high(pair), INT16_MIN / 2, INT16_MAX / 2));
}

static inline hl_simd16 hl_simd16_max(hl_simd16 a, hl_simd16 b) {
    return hl_simd16_pack(hl_max(hl_simd16_low(a), hl_simd16_low(b)),
                          hl_max(hl_simd16_high(a), hl_simd16_high(b)));
}

static inline hl_simd16 hl_simd16_min(hl_simd16 a, hl_simd16 b) {
    return hl_simd16_pack(hl_min(hl_simd16_low(a), hl_simd16_low(b)),
                          hl_min(hl_simd16_high(a), hl_simd16_high(b)));
}

#endif

// `sum` plus both lanes.
static inline int32_t hl_simd16_accumulate(hl_simd16 pair, int32_t sum) {
    return hl_simd16_mac(pair, hl_simd16_pack(1, 1), sum);
}

// A linear ramp, for subtracting a trend. It wraps as 16-bit values do.
typedef struct {
    uint32_t level, step; // the next value, and the change per value; Q16
} hl_simd16_ramp;

// Returns the ramp's next two values, and advances it.
static inline hl_simd16 hl_simd16_ramp_next(hl_simd16_ramp *line) {
    const uint32_t first = line->level;
    const uint32_t second = first + line->step;
    line->level = second + line->step;
    return (hl_simd16)(first >> HL_LANE_BITS | (second & ~(uint32_t)UINT16_MAX));
}

// |a - b| in each lane, saturating.
static inline hl_simd16 hl_simd16_abs_diff(hl_simd16 a, hl_simd16 b) {
#ifdef __ARM_FEATURE_DSP
    return hl_simd16_max(hl_simd16_sub_sat(a, b), hl_simd16_sub_sat(b, a));
#else
    return hl_simd16_pack(hl_min(hl_abs(hl_simd16_low(a) - hl_simd16_low(b)), INT16_MAX),
                          hl_min(hl_abs(hl_simd16_high(a) - hl_simd16_high(b)), INT16_MAX));
#endif
}

#endif
