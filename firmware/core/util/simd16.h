// Two 16-bit values in a word, the first lowest, as the Cortex-M4 multiplies and compares them.
// Other processors get the same results from plain C.
#ifndef HL_SIMD16_H
#define HL_SIMD16_H

#include "util/fixed_point.h"

typedef int32_t __attribute__((may_alias)) hl_simd16;

#define HL_LANE_BITS 16

static inline bool hl_simd16_are_aligned(const void *first, const void *second) {
    return ((uintptr_t)first | (uintptr_t)second) % sizeof(hl_simd16) == 0;
}

static inline hl_simd16 *hl_simd16_array(const int16_t *values) {
    return (hl_simd16 *)(uintptr_t)values;
}

typedef struct __attribute__((packed, may_alias)) {
    int32_t pair;
} hl_simd16_unaligned;

// These two take any address.
static inline hl_simd16 hl_simd16_load(const int16_t *values) {
    return ((const hl_simd16_unaligned *)values)->pair;
}

static inline void hl_simd16_store(int16_t *values, hl_simd16 pair) {
    ((hl_simd16_unaligned *)values)->pair = pair;
}

static inline hl_simd16 hl_simd16_pack(int32_t first, int32_t second) {
    return (hl_simd16)((uint16_t)first | (uint32_t)second << HL_LANE_BITS);
}

static inline int16_t hl_simd16_low(hl_simd16 pair) {
    return (int16_t)pair;
}

static inline int16_t hl_simd16_high(hl_simd16 pair) {
    return (int16_t)(pair >> HL_LANE_BITS);
}

#ifdef __ARM_FEATURE_DSP

// The benchmark's baseline has stock CMSIS calls wherever there is one.
#ifndef HL_STOCK_KERNELS
#define HL_OWN_KERNELS
#endif

// A function that is all assembly, because no compiler keeps to the order that the registers allow.
// It finds its arguments where the calling convention puts them. `adr` rounds the program counter
// down to a word, so the function must start on one, which a build for size would not give it.
#define HL_KERNEL __attribute__((naked, noinline, aligned(4)))
#define HL_REPEAT(times) "    .rept " HL_STRINGIFY(times) "\n" // up to .endr
#define HL_ARGUMENT __attribute__((unused))

static inline int32_t hl_simd16_mac(hl_simd16 a, hl_simd16 b, int32_t sum) {
    __asm("smlad %0, %1, %2, %3" : "=r"(sum) : "r"(a), "r"(b), "r"(sum));
    return sum;
}

static inline int64_t hl_simd16_mac64(hl_simd16 a, hl_simd16 b, int64_t sum) {
    __asm("smlald %Q0, %R0, %1, %2" : "+r"(sum) : "r"(a), "r"(b));
    return sum;
}

static inline hl_simd16 hl_simd16_sub_sat(hl_simd16 a, hl_simd16 b) {
    __asm("qsub16 %0, %1, %2" : "=r"(a) : "r"(a), "r"(b));
    return a;
}

static inline hl_simd16 hl_simd16_add_sat(hl_simd16 a, hl_simd16 b) {
    __asm("qadd16 %0, %1, %2" : "=r"(a) : "r"(a), "r"(b));
    return a;
}

// Saturates each to 15 bits.
static inline hl_simd16 hl_simd16_saturate15(hl_simd16 pair) {
    __asm("ssat16 %0, #15, %1" : "=r"(pair) : "r"(pair));
    return pair;
}

static inline hl_simd16 hl_simd16_max(hl_simd16 a, hl_simd16 b) {
    hl_simd16 result;
    __asm("ssub16 %0, %1, %2\nsel %0, %1, %2" : "=&r"(result) : "r"(a), "r"(b) : "cc");
    return result;
}

static inline hl_simd16 hl_simd16_min(hl_simd16 a, hl_simd16 b) {
    hl_simd16 result;
    __asm("ssub16 %0, %1, %2\nsel %0, %2, %1" : "=&r"(result) : "r"(a), "r"(b) : "cc");
    return result;
}

#else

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

static inline int32_t hl_simd16_accumulate(hl_simd16 pair, int32_t sum) {
    return hl_simd16_mac(pair, hl_simd16_pack(1, 1), sum);
}

// A straight line, Q16, from which pairs are drawn in turn. It wraps, as its values would.
typedef struct {
    uint32_t level, step;
} hl_simd16_ramp;

static inline hl_simd16 hl_simd16_ramp_next(hl_simd16_ramp *line) {
    const uint32_t first = line->level;
    const uint32_t second = first + line->step;
    line->level = second + line->step;
    return (hl_simd16)(first >> HL_LANE_BITS | (second & ~(uint32_t)UINT16_MAX));
}

// How far apart each is, saturating.
static inline hl_simd16 hl_simd16_abs_diff(hl_simd16 a, hl_simd16 b) {
    return hl_simd16_max(hl_simd16_sub_sat(a, b), hl_simd16_sub_sat(b, a));
}

#endif
