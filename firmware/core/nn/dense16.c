#include "nn/dense16.h"

#include "util/fixed_point.h"
#include "util/simd16.h"
#include "util/vectors.h"

#ifdef HL_OWN_KERNELS

#define STEP_COLUMNS 8 // columns in one unrolled step
#define STEP_BYTES 24  // bytes of machine code in it
#define STEPS_MAX 12

// With the multiplier shifted left by this, the result lies wholly in the product's high word.
#define MULTIPLIER_PRESHIFT 7

// The assembly loads the fields in this order.
typedef struct {
    const int16_t *in;
    const int16_t *weights;
    uint32_t steps_bytes, has_half_step;
    uint32_t rounding_low, rounding_high, multiplier, shift;
    const int16_t *out_end;
    uint32_t fuse_relu;
    int16_t *out;
    const int64_t *bias;
} dense_kernel_arguments;

#define FINISH_DENSE_ROW(saturate)                                                                 \
    "    umlal  r4, r5, r2, r6\n"                                                                  \
    "    mla    r5, r3, r6, r5\n"                                                                  \
    "    asrs   r5, r7\n" saturate "    strh   r5, [r12], #2\n"                                    \
    "    mov    r0, r9\n"                                                                          \
    "    cmp    r12, r8\n"                                                                         \
    "    itt    ne\n"                                                                              \
    "    ldrdne r2, r3, [lr], #8\n"                                                                \
    "    bxne   r10\n"                                                                             \
    "    add    sp, #36\n"                                                                         \
    "    pop    {r4-r11, pc}\n"

// r0 and r1 point to the next inputs and weights, r2 and r3 are the sum, r12 is `out` and lr
// `bias`. The steps are unrolled, and a computed jump skips those that a row does not need.
HL_KERNEL static void run_rows(HL_ARGUMENT const dense_kernel_arguments *arguments) {
    __asm("    push   {r4-r11, lr}\n"
          "    ldm    r0, {r0-r9, r12, lr}\n"
          "    adr.w  r10, 4f\n"
          "    adr.w  r11, 5f\n"
          "    cmp    r9, #0\n"
          "    it     ne\n"
          "    movne  r10, r11\n"
          "    add    r10, #1\n" // the Thumb bit
          "    push   {r10}\n"   // the row's epilogue, without or with ReLU
          "    adr.w  r11, 3f\n"
          "    sub    r11, r11, r2\n"
          "    add    r11, #1\n"
          "    mov    r10, r11\n"
          "    cbz    r3, 1f\n"
          "    adr.w  r10, 2f\n"
          "    add    r10, #1\n"
          "1:  mov    r9, r0\n"
          "    push   {r4-r11}\n"
          "    ldrd   r2, r3, [lr], #8\n"
          "    bx     r10\n"

          "2:  ldm    r0!, {r4, r5}\n"
          "    ldm    r1!, {r6, r7}\n"
          "    smlald r2, r3, r4, r6\n"
          "    smlald r2, r3, r5, r7\n"
          "    bx     r11\n"

          HL_REPEAT(STEPS_MAX) //
          "    ldm.w  r0!, {r4-r7}\n"
          "    ldm.w  r1!, {r8-r11}\n"
          "    smlald r2, r3, r4, r8\n"
          "    smlald r2, r3, r5, r9\n"
          "    smlald r2, r3, r6, r10\n"
          "    smlald r2, r3, r7, r11\n"
          "    .endr\n"

          "3:  ldm    sp, {r4-r11, pc}\n"
          "4:\n" FINISH_DENSE_ROW("ssat r5, #16, r5\n") //
          "5:\n" FINISH_DENSE_ROW("usat r5, #15, r5\n"));
}

// False if the layer's shape or scale does not suit the kernel.
static bool run_unrolled(const hl_dense16 *dense, const int16_t *in, int16_t *out) {
    const size_t steps = dense->columns / STEP_COLUMNS;
    const int32_t shift = dense->shift + MULTIPLIER_PRESHIFT - HL_WORD_BITS;
    if (shift < 1 || dense->columns % (STEP_COLUMNS / 2) != 0 || steps > STEPS_MAX ||
        !hl_simd16_are_aligned(in, dense->weights)) {
        return false;
    }
    run_rows(&(dense_kernel_arguments){
        .in = in,
        .weights = dense->weights,
        .steps_bytes = steps * STEP_BYTES,
        .has_half_step = dense->columns % STEP_COLUMNS,
        .rounding_high = 1U << (shift - 1),
        .multiplier = (uint32_t)dense->multiplier << MULTIPLIER_PRESHIFT,
        .shift = (uint32_t)shift,
        .out_end = out + dense->rows,
        .fuse_relu = dense->fuse_relu,
        .out = out,
        .bias = dense->bias,
    });
    return true;
}

#elif !defined(__ARM_FEATURE_DSP)

#define HALF_WORD_BITS 16

// Inputs whose magnitudes add up to less than this keep a sum within 2^30, and so with its bias
// within 32 bits.
#define NARROW_INPUTS_MAX (1 << 15)

// Works in 32 bits, where 64 would take library calls. False if the layer or its inputs do not
// suit.
static bool run_narrow_rows(const hl_dense16 *dense, const int16_t *in, int16_t *out) {
    int32_t magnitudes = 0;
    for (size_t i = 0; i < dense->columns; i++) {
        magnitudes += hl_abs(in[i]);
    }
    if (magnitudes >= NARROW_INPUTS_MAX || dense->columns % HL_NARROW_DOT_STEP != 0 ||
        !hl_simd16_are_aligned(in, dense->weights)) {
        return false;
    }
    const int32_t lowest = dense->fuse_relu ? 0 : INT16_MIN;
    for (size_t row = 0; row < dense->rows; row++) {
        const int16_t *weights = &dense->weights[row * dense->columns];
        const int32_t sum = (int32_t)dense->bias[row] + hl_narrow_dot(in, weights, dense->columns);
        const int32_t product = (sum >> HALF_WORD_BITS) * dense->multiplier +
                                ((uint16_t)sum * dense->multiplier >> HALF_WORD_BITS);
        const int32_t scaled = ((product >> (dense->shift - HALF_WORD_BITS - 1)) + 1) >> 1;
        out[row] = (int16_t)hl_clamp(scaled, lowest, INT16_MAX);
    }
    return true;
}

#endif

void hl_dense16_run(const hl_dense16 *dense, const int16_t *in, int16_t *out) {
#ifdef HL_OWN_KERNELS
    if (run_unrolled(dense, in, out)) {
        return;
    }
#elif !defined(__ARM_FEATURE_DSP)
    if (run_narrow_rows(dense, in, out)) {
        return;
    }
#endif
    for (size_t row = 0; row < dense->rows; row++) {
        const int16_t *weights = &dense->weights[row * dense->columns];
        const int64_t sum = dense->bias[row] + hl_dot(in, weights, dense->columns);
        const int64_t scaled = hl_round_shift(sum * dense->multiplier, dense->shift);
        const int16_t lowest = dense->fuse_relu ? 0 : INT16_MIN;
        out[row] = scaled > INT16_MAX ? INT16_MAX : scaled < lowest ? lowest : (int16_t)scaled;
    }
}
