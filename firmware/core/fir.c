#include "fir.h"

#include "fixed.h"
#include "pairs.h"

#define TAP_BITS 15

#ifdef __ARM_FEATURE_DSP

// One pair of taps against five pairs of samples, of which only the newest has to be loaded.
#define STEP(first, second, third, fourth, newest)                                                 \
    do {                                                                                           \
        const int32_t tap_pair = hl_next_pair(&taps);                                              \
        sum0 = hl_multiply_add(first, tap_pair, sum0);                                             \
        newest = hl_next_pair(&in);                                                                \
        sum1 = hl_multiply_add(second, tap_pair, sum1);                                            \
        sum2 = hl_multiply_add(third, tap_pair, sum2);                                             \
        sum3 = hl_multiply_add(fourth, tap_pair, sum3);                                            \
        sum4 = hl_multiply_add(newest, tap_pair, sum4);                                            \
    } while (0)

static void five_sums(const int16_t *in, const int16_t *taps, size_t tap_count, int32_t *sums) {
    const int16_t *const end = taps + tap_count;
    int32_t sum0 = 0, sum1 = 0, sum2 = 0, sum3 = 0, sum4 = 0;
    int32_t a = hl_next_pair(&in);
    int32_t b = hl_next_pair(&in);
    int32_t c = hl_next_pair(&in);
    int32_t d = hl_next_pair(&in);
    int32_t e;
    do {
        STEP(a, b, c, d, e);
        STEP(b, c, d, e, a);
        STEP(c, d, e, a, b);
        STEP(d, e, a, b, c);
        STEP(e, a, b, c, d);
    } while (taps != end);
    sums[0] = sum0;
    sums[1] = sum1;
    sums[2] = sum2;
    sums[3] = sum3;
    sums[4] = sum4;
}

#else

static void five_sums(const int16_t *in, const int16_t *taps, size_t tap_count, int32_t *sums) {
    for (size_t n = 0; n < HL_FIR_OUTPUT_GROUP; n++) {
        int32_t sum = 0;
        for (size_t k = 0; k < tap_count; k++) {
            sum += taps[k] * in[2 * n + k];
        }
        sums[n] = sum;
    }
}

#endif

void hl_fir(const int16_t *in, const int16_t *taps, size_t tap_count, int16_t *out, size_t out_step,
            size_t outputs) {
    for (size_t done = 0; done < outputs; done += HL_FIR_OUTPUT_GROUP) {
        int32_t sums[HL_FIR_OUTPUT_GROUP];
        five_sums(&in[2 * done], taps, tap_count, sums);
        for (size_t n = 0; n < HL_FIR_OUTPUT_GROUP; n++) {
            out[(done + n) * out_step] = hl_saturate16(sums[n] >> TAP_BITS);
        }
    }
}
