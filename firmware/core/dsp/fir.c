#include "dsp/fir.h"

#include "util/fixed_point.h"
#include "util/vectors.h"

#ifdef __ARM_FEATURE_DSP

// The sums are r0 to r3, the taps r4 to r7 and the samples r8 to r11; r12 and lr point to the next
// taps and samples. No register is left for a loop counter, so the steps are unrolled, and a
// computed jump skips those that a shorter filter does not need. Everything else is on the stack.
HL_KERNEL void hl_fir(HL_ARGUMENT const int16_t *in, HL_ARGUMENT const int16_t *taps,
                      HL_ARGUMENT size_t tap_count, HL_ARGUMENT int16_t *out,
                      HL_ARGUMENT size_t out_step, HL_ARGUMENT size_t outputs) {
    __asm("    push   {r4-r11, lr}\n"
          "    ldrd   r5, r4, [sp, #36]\n"
          "    lsls   r5, #1\n"         // from one output to the next, in bytes
          "    negs   r6, r5\n"         // the same, negated
          "    mla    r4, r4, r5, r3\n" // the end of the outputs
          "    mov    r7, r3\n"
          "    mov    lr, r0\n"
          "    ldm    lr!, {r8-r11}\n"
          "    push   {r4-r7, lr}\n"
          "    adds   r2, #7\n"
          "    lsrs   r2, #3\n"
          "    movs   r3, #72\n" // the bytes of one step
          "    adr.w  r5, 1f\n"
          "    mls    r5, r2, r3, r5\n"
          "    adds   r5, #1\n" // the Thumb bit
          "    mov    r4, r1\n"
          "    movs   r0, #0\n"
          "    movs   r1, #0\n"
          "    movs   r2, #0\n"
          "    movs   r3, #0\n"
          "    push   {r0-r5}\n"
          "    ldm    sp, {r0-r3, r12, pc}\n"

          HL_REPEAT(HL_FIR_TAP_GROUPS_MAX) //
          "    ldm    r12!, {r4-r7}\n"
          "    smlad  r0, r4, r8, r0\n"
          "    smlad  r0, r5, r9, r0\n"
          "    smlad  r0, r6, r10, r0\n"
          "    smlad  r0, r7, r11, r0\n"
          "    smlad  r1, r4, r9, r1\n"
          "    smlad  r1, r5, r10, r1\n"
          "    smlad  r1, r6, r11, r1\n"
          "    smlad  r2, r4, r10, r2\n"
          "    smlad  r2, r5, r11, r2\n"
          "    smlad  r3, r4, r11, r3\n"
          "    ldm    lr!, {r8-r11}\n"
          "    smlad  r1, r7, r8, r1\n"
          "    smlad  r2, r6, r8, r2\n"
          "    smlad  r2, r7, r9, r2\n"
          "    smlad  r3, r5, r8, r3\n"
          "    smlad  r3, r6, r9, r3\n"
          "    smlad  r3, r7, r10, r3\n"
          "    .endr\n"

          "1:  add    r12, sp, #24\n"
          "    ldm    r12, {r4-r7, lr}\n"
          "    ssat   r0, #16, r0, asr #15\n"
          "    ssat   r1, #16, r1, asr #15\n"
          "    ssat   r2, #16, r2, asr #15\n"
          "    ssat   r3, #16, r3, asr #15\n"
          "    strh   r0, [r7]\n"
          "    strh   r1, [r7, r5]\n"
          "    strh   r2, [r7, r5, lsl #1]\n"
          "    add    r7, r7, r5, lsl #2\n"
          "    strh   r3, [r7, r6]\n"
          "    cmp    r7, r4\n"
          "    beq    2f\n"
          "    ldm    lr!, {r8-r11}\n"
          "    strd   r7, lr, [sp, #36]\n"
          "    ldm    sp, {r0-r3, r12, pc}\n"
          "2:  add    sp, #44\n"
          "    pop    {r4-r11, pc}\n");
}

#else

void hl_fir(const int16_t *in, const int16_t *taps, size_t tap_count, int16_t *out, size_t out_step,
            size_t outputs) {
    const size_t padded = (tap_count + HL_FIR_TAP_GROUP - 1) / HL_FIR_TAP_GROUP * HL_FIR_TAP_GROUP;
    for (size_t n = 0; n < outputs; n++) {
        out[n * out_step] =
            hl_saturate16(hl_narrow_dot(&in[2 * n], taps, padded) >> HL_FIR_TAP_BITS);
    }
}

#endif
