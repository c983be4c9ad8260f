// Two 16-bit values in a word, the first lowest, as the Cortex-M4 multiplies and compares them.
// Other processors get the same results from plain C.
#ifndef HL_SIMD16_H
#define HL_SIMD16_H

#include "util/fixed_point.h"

typedef int32_t __attribute__((may_alias)) hl_pair;

#define HL_HALF_BITS 16

static inline bool hl_are_in_pairs(const void *first, const void *second) {
    return ((uintptr_t)first | (uintptr_t)second) % sizeof(hl_pair) == 0;
}

static inline hl_pair *hl_pairs_of(const int16_t *values) {
    return (hl_pair *)(uintptr_t)values;
}

typedef struct __attribute__((packed, may_alias)) {
    int32_t pair;
} hl_pair_anywhere;

// These two take any address.
static inline hl_pair hl_pair_at(const int16_t *values) {
    return ((const hl_pair_anywhere *)values)->pair;
}

static inline void hl_put_pair(int16_t *values, hl_pair pair) {
    ((hl_pair_anywhere *)values)->pair = pair;
}

static inline hl_pair hl_pair_of(int32_t first, int32_t second) {
    return (hl_pair)((uint16_t)first | (uint32_t)second << HL_HALF_BITS);
}

static inline int16_t hl_first(hl_pair pair) {
    return (int16_t)pair;
}

static inline int16_t hl_second(hl_pair pair) {
    return (int16_t)(pair >> HL_HALF_BITS);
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
#define HL_REPEAT(times) "    .rept " HL_TEXT(times) "\n" // up to .endr
#define HL_ARGUMENT __attribute__((unused))

static inline int32_t hl_multiply_add(hl_pair a, hl_pair b, int32_t sum) {
    __asm("smlad %0, %1, %2, %3" : "=r"(sum) : "r"(a), "r"(b), "r"(sum));
    return sum;
}

static inline int64_t hl_multiply_add_long(hl_pair a, hl_pair b, int64_t sum) {
    __asm("smlald %Q0, %R0, %1, %2" : "+r"(sum) : "r"(a), "r"(b));
    return sum;
}

static inline hl_pair hl_saturated_difference(hl_pair a, hl_pair b) {
    __asm("qsub16 %0, %1, %2" : "=r"(a) : "r"(a), "r"(b));
    return a;
}

static inline hl_pair hl_saturated_sum(hl_pair a, hl_pair b) {
    __asm("qadd16 %0, %1, %2" : "=r"(a) : "r"(a), "r"(b));
    return a;
}

// Saturates each to 15 bits.
static inline hl_pair hl_within_swing(hl_pair pair) {
    __asm("ssat16 %0, #15, %1" : "=r"(pair) : "r"(pair));
    return pair;
}

static inline hl_pair hl_larger(hl_pair a, hl_pair b) {
    hl_pair result;
    __asm("ssub16 %0, %1, %2\nsel %0, %1, %2" : "=&r"(result) : "r"(a), "r"(b) : "cc");
    return result;
}

static inline hl_pair hl_smaller(hl_pair a, hl_pair b) {
    hl_pair result;
    __asm("ssub16 %0, %1, %2\nsel %0, %2, %1" : "=&r"(result) : "r"(a), "r"(b) : "cc");
    return result;
}

#else

static inline int32_t hl_multiply_add(hl_pair a, hl_pair b, int32_t sum) {
    return sum + hl_first(a) * hl_first(b) + hl_second(a) * hl_second(b);
}

static inline int64_t hl_multiply_add_long(hl_pair a, hl_pair b, int64_t sum) {
    return sum + hl_first(a) * hl_first(b) + hl_second(a) * hl_second(b);
}

static inline hl_pair hl_saturated_difference(hl_pair a, hl_pair b) {
    return hl_pair_of(hl_saturate16(hl_first(a) - hl_first(b)),
                      hl_saturate16(hl_second(a) - hl_second(b)));
}

static inline hl_pair hl_saturated_sum(hl_pair a, hl_pair b) {
    return hl_pair_of(hl_saturate16(hl_first(a) + hl_first(b)),
                      hl_saturate16(hl_second(a) + hl_second(b)));
}

static inline hl_pair hl_within_swing(hl_pair pair) {
    return hl_pair_of(hl_clamp(hl_first(pair), INT16_MIN / 2, INT16_MAX / 2),
                      hl_clamp(hl_second(pair), INT16_MIN / 2, INT16_MAX / 2));
}

static inline hl_pair hl_larger(hl_pair a, hl_pair b) {
    return hl_pair_of(hl_max(hl_first(a), hl_first(b)), hl_max(hl_second(a), hl_second(b)));
}

static inline hl_pair hl_smaller(hl_pair a, hl_pair b) {
    return hl_pair_of(hl_min(hl_first(a), hl_first(b)), hl_min(hl_second(a), hl_second(b)));
}

#endif

static inline int32_t hl_add_both(hl_pair pair, int32_t sum) {
    return hl_multiply_add(pair, hl_pair_of(1, 1), sum);
}

// A straight line, Q16, from which pairs are drawn in turn. It wraps, as its values would.
typedef struct {
    uint32_t level, step;
} hl_line;

static inline hl_pair hl_next_on_line(hl_line *line) {
    const uint32_t first = line->level;
    const uint32_t second = first + line->step;
    line->level = second + line->step;
    return (hl_pair)(first >> HL_HALF_BITS | (second & ~(uint32_t)UINT16_MAX));
}

// How far apart each is, saturating.
static inline hl_pair hl_distance(hl_pair a, hl_pair b) {
    return hl_larger(hl_saturated_difference(a, b), hl_saturated_difference(b, a));
}

#endif
