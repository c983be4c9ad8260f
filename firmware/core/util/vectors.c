#include "util/vectors.h"

#include "dsp/basic_math_functions.h"
#include "dsp/support_functions.h"
#include "util/simd16.h"

#define COSINE_BITS 14
#define RECIPROCAL_BITS 26

// The 16-bit values in one load of four registers.
#define VALUES_PER_LOAD 8

void hl_copy(const int16_t *from, int16_t *to, size_t length) {
#ifdef HL_OWN_KERNELS
    if (hl_simd16_are_aligned(from, to)) {
        for (; length >= 2 * VALUES_PER_LOAD; length -= 2 * VALUES_PER_LOAD) {
            __asm volatile("ldm %0!, {r4-r6, r8-r12}\n"
                           "stm %1!, {r4-r6, r8-r12}"
                           : "+r"(from), "+r"(to)
                           :
                           : "r4", "r5", "r6", "r8", "r9", "r10", "r11", "r12", "memory");
        }
    }
#elif defined(__ARM_ARCH_6M__)
    if (((uintptr_t)from | (uintptr_t)to) % sizeof(uint32_t) == 0) {
        for (; length >= VALUES_PER_LOAD; length -= VALUES_PER_LOAD) {
            __asm volatile("ldm %0!, {r3-r6}\n"
                           "stm %1!, {r3-r6}"
                           : "+l"(from), "+l"(to)
                           :
                           : "r3", "r4", "r5", "r6", "memory");
        }
    }
#endif
    if (length > 0) {
        arm_copy_q15(from, to, (uint32_t)length);
    }
}

// Averages `width` columns from `first` on. The compiler keeps their sums in registers.
static inline void mean_of_columns(const int16_t *const *rows, size_t count, size_t first,
                                   size_t width, int16_t *mean) {
    int32_t sums[VALUES_PER_LOAD] = {0};
    HL_UNROLL(1)
    for (const int16_t *const *row = rows; row != rows + count; row++) {
        for (size_t i = 0; i < width; i++) {
            sums[i] += (*row)[first + i];
        }
    }
    for (size_t i = 0; i < width; i++) {
        mean[first + i] = (int16_t)(sums[i] / (int32_t)count);
    }
}

void hl_mean_of(const int16_t *const *rows, size_t count, size_t length, int16_t *mean) {
    size_t done = 0;
    for (; done + VALUES_PER_LOAD <= length; done += VALUES_PER_LOAD) {
        mean_of_columns(rows, count, done, VALUES_PER_LOAD, mean);
    }
    for (; done < length; done++) {
        mean_of_columns(rows, count, done, 1, mean);
    }
}

#ifdef HL_OWN_KERNELS

// On the short vectors of a beat, these two kernels take about half the instructions of the stock
// loops. They branch on the low bits of the length, which shifts move into the carry and sign
// flags.

#define DOT_STEP                                                                                   \
    "    ldm    r12!, {r4-r7}\n"                                                                   \
    "    ldm    lr!, {r8-r11}\n"                                                                   \
    "    smlald r0, r1, r4, r8\n"                                                                  \
    "    smlald r0, r1, r5, r9\n"                                                                  \
    "    smlald r0, r1, r6, r10\n"                                                                 \
    "    smlald r0, r1, r7, r11\n"

// `length` is even.
HL_KERNEL static int64_t dot_kernel(HL_ARGUMENT const int16_t *a, HL_ARGUMENT const int16_t *b,
                                    HL_ARGUMENT size_t length) {
    __asm("    push   {r4-r11, lr}\n"
          "    mov    r12, r0\n"
          "    mov    lr, r1\n"
          "    movs   r0, #0\n"
          "    movs   r1, #0\n"
          "    lsrs   r3, r2, #4\n"
          "    beq    2f\n"
          "1:\n" DOT_STEP DOT_STEP //
          "    subs   r3, #1\n"
          "    bne    1b\n"
          "2:  lsls   r3, r2, #29\n"
          "    bcc    3f\n" DOT_STEP //
          "3:  bpl    4f\n"
          "    ldm    r12!, {r4, r5}\n"
          "    ldm    lr!, {r8, r9}\n"
          "    smlald r0, r1, r4, r8\n"
          "    smlald r0, r1, r5, r9\n"
          "4:  lsls   r3, #1\n"
          "    beq    5f\n"
          "    ldr    r4, [r12]\n"
          "    ldr    r8, [lr]\n"
          "    smlald r0, r1, r4, r8\n"
          "5:  pop    {r4-r11, pc}\n");
}

#define MOMENTS_OF(pair)                                                                           \
    "    smlald r0, r1, " pair ", " pair "\n"                                                      \
    "    smlad  r8, " pair ", r9, r8\n"

// `length` is a multiple of 4.
HL_KERNEL static int64_t moments_kernel(HL_ARGUMENT const int16_t *values,
                                        HL_ARGUMENT size_t length, HL_ARGUMENT int32_t *sum) {
    __asm("    push   {r4-r9, lr}\n"
          "    mov    r12, r0\n"
          "    lsrs   r3, r1, #3\n"
          "    mov    r0, #0\n"
          "    mov    r1, #0\n"
          "    mov    r8, #0\n"
          "    mov    r9, #0x00010001\n"
          "    bcc    1f\n"
          "    ldm    r12!, {r4, r5}\n" MOMENTS_OF("r4") MOMENTS_OF("r5") //
          "1:  beq    3f\n"
          "2:  ldm    r12!, {r4-r7}\n"                                        //
          MOMENTS_OF("r4") MOMENTS_OF("r5") MOMENTS_OF("r6") MOMENTS_OF("r7") //
          "    subs   r3, #1\n"
          "    bne    2b\n"
          "3:  str    r8, [r2]\n"
          "    pop    {r4-r9, pc}\n");
}

#endif

#ifdef __ARM_ARCH_6M__

#define DOT_TERMS 4 // in each pass of the loop

// The Cortex-M0 has no long multiply, which CMSIS-DSP asks for at every term. But each product fits
// 32 bits. Its signed loads need an index register, so one index counts up to zero for both arrays.
HL_NOINLINE static int64_t any_dot(const int16_t *a, const int16_t *b, size_t length) {
    uint32_t low = 0;
    int32_t high = 0, product, other;
    int32_t index = -(int32_t)(length / DOT_TERMS * DOT_TERMS * sizeof *a);
    int64_t first_terms = 0;
    for (size_t i = 0; i < length % DOT_TERMS; i++) {
        first_terms += a[i] * b[i];
    }
    if (index == 0) {
        return first_terms;
    }
    __asm(".syntax unified\n"
          "1:  .rept " HL_STRINGIFY(DOT_TERMS) "\n"
                                               "    ldrsh  %[product], [%[a], %[index]]\n"
                                               "    ldrsh  %[other], [%[b], %[index]]\n"
                                               "    muls   %[product], %[other]\n"
                                               "    asrs   %[other], %[product], #31\n"
                                               "    adds   %[low], %[product]\n"
                                               "    adcs   %[high], %[other]\n"
                                               "    adds   %[index], #2\n"
                                               "    .endr\n"
                                               "    bne    1b"
          : [low] "+l"(low), [high] "+l"(high), [index] "+l"(index), [product] "=&l"(product),
            [other] "=&l"(other)
          : [a] "l"(a + length), [b] "l"(b + length)
          : "cc", "memory");
    return first_terms + (int64_t)((uint64_t)(uint32_t)high << HL_WORD_BITS | low);
}

#define MULTIPLY_PAIRS(first, second)                                                              \
    "    sxth   r4, " first "\n"                                                                   \
    "    sxth   r5, " second "\n"                                                                  \
    "    muls   r4, r5\n"                                                                          \
    "    add    r12, r4\n"                                                                         \
    "    asrs   " first ", #16\n"                                                                  \
    "    asrs   " second ", #16\n"                                                                 \
    "    muls   " first ", " second "\n"                                                           \
    "    add    r12, " first "\n"

// r12 is the sum, and lr the end of `a`.
HL_KERNEL int32_t hl_narrow_dot(HL_ARGUMENT const int16_t *a, HL_ARGUMENT const int16_t *b,
                                HL_ARGUMENT size_t length) {
    __asm(".syntax unified\n"
          "    push   {r4-r7, lr}\n"
          "    lsls   r2, #1\n"
          "    adds   r2, r0\n"
          "    mov    lr, r2\n"
          "    movs   r2, #0\n"
          "    mov    r12, r2\n"
          "1:  .rept 2\n"
          "    ldm    r0!, {r2, r3}\n"
          "    ldm    r1!, {r6, r7}\n"                          //
          MULTIPLY_PAIRS("r2", "r6") MULTIPLY_PAIRS("r3", "r7") //
          "    .endr\n"
          "    cmp    r0, lr\n"
          "    bne    1b\n"
          "    mov    r0, r12\n"
          "    pop    {r4-r7, pc}\n");
}

#else

int32_t hl_narrow_dot(const int16_t *a, const int16_t *b, size_t length) {
    int32_t sum = 0;
    for (size_t i = 0; i < length; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

HL_NOINLINE static int64_t any_dot(const int16_t *a, const int16_t *b, size_t length) {
    q63_t sum;
    arm_dot_prod_q15(a, b, (uint32_t)length, &sum);
    return sum;
}

#endif

int64_t hl_dot(const int16_t *a, const int16_t *b, size_t length) {
#ifdef HL_OWN_KERNELS
    if (hl_simd16_are_aligned(a, b) && length % 2 == 0) {
        return dot_kernel(a, b, length);
    }
#endif
    return any_dot(a, b, length);
}

int64_t hl_moments(const int16_t *values, size_t length, int32_t *sum) {
#ifdef HL_OWN_KERNELS
    if (hl_simd16_are_aligned(values, values) && length % (VALUES_PER_LOAD / 2) == 0) {
        return moments_kernel(values, length, sum);
    }
#endif
    *sum = 0;
    for (size_t i = 0; i < length; i++) {
        *sum += values[i];
    }
    return any_dot(values, values, length);
}

int16_t hl_cosine(int64_t dot, hl_scale inverse_norm_a, hl_scale inverse_norm_b) {
    // In two steps, because a 40-bit product times both mantissas would not fit 64 bits.
    const int64_t partial = (dot * inverse_norm_a.mantissa) >> (inverse_norm_a.shift - COSINE_BITS);
    const int64_t cosine = hl_round_shift(partial * inverse_norm_b.mantissa, inverse_norm_b.shift);
    return (int16_t)hl_clamp((int32_t)cosine, -HL_Q14_ONE, HL_Q14_ONE);
}

// sum_a * sum_b / length: the part of a dot product that is due to the means. It multiplies by a
// reciprocal, because the Cortex-M4 has no 64-bit divide.
static int64_t product_of_means(int32_t sum_a, int32_t sum_b, size_t length) {
    const int32_t reciprocal = (1 << RECIPROCAL_BITS) / (int32_t)length;
    return (int64_t)sum_a * sum_b * reciprocal >> RECIPROCAL_BITS;
}

hl_wave_stats hl_wave_stats_of(const int16_t *values, size_t length) {
    int32_t sum;
    const int64_t squares = hl_moments(values, length, &sum);
    const int64_t energy = squares - product_of_means(sum, sum, length);
    const hl_scale inverse = hl_invsqrt((uint64_t)energy);
    return (hl_wave_stats){.sum = sum,
                           .norm =
                               (int32_t)hl_round_shift(energy * inverse.mantissa, inverse.shift),
                           .inverse_norm = inverse};
}

int16_t hl_correlation(const hl_wave *a, const hl_wave *b) {
    const int64_t means = product_of_means(a->stats.sum, b->stats.sum, a->length);
    const int64_t dot = hl_dot(a->values, b->values, a->length) - means;
    return hl_cosine(dot, a->stats.inverse_norm, b->stats.inverse_norm);
}
