#include "detect/qrs_template.h"

#include "dsp/filter_bank.h"
#include "dsp/fir.h"
#include "dsp/sample_ring.h"
#include "util/fixed_point.h"
#include "util/simd16.h"
#include "util/vectors.h"

#define MATCH_SHIFTS 20 // alignments tried, one sample apart
#define MATCH_WINDOW (HL_TEMPLATE_LENGTH + MATCH_SHIFTS)
#define UNIT_NORM 127 // of a candidate's stored slopes

// The template's norm is at most 127 times this, which keeps it within the FIR's headroom.
#define TEMPLATE_GAIN 128
#define TEMPLATE_QUICK_MEMORY 6 // beats
#define TEMPLATE_SLOW_MEMORY 40

#define SHIFTS_COMPUTED HL_FILTER_SPAN(MATCH_SHIFTS)
#define SLOPES_READ (SHIFTS_COMPUTED + HL_TEMPLATE_PADDED)

// The window's slopes, and a copy that starts one sample later, so that every shift is word-aligned
// in one of the two.
typedef struct {
    HL_WORD_ALIGNED int16_t values[2][SLOPES_READ];
} slope_window;

static size_t best_shift(const slope_window *slopes, const int16_t *qrs_template) {
    int16_t matches[SHIFTS_COMPUTED];
    hl_fir(slopes->values[0], qrs_template, HL_TEMPLATE_LENGTH, matches, 2, SHIFTS_COMPUTED / 2);
    hl_fir(slopes->values[1], qrs_template, HL_TEMPLATE_LENGTH, matches + 1, 2,
           SHIFTS_COMPUTED / 2);
    const int16_t *best = &matches[MATCH_SHIFTS / 2];
    int32_t best_match = *best;
    HL_UNROLL(MATCH_SHIFTS)
    for (size_t shift = 0; shift < MATCH_SHIFTS; shift++) {
        if (HL_UNLIKELY(matches[shift] > best_match)) {
            best = &matches[shift];
            best_match = *best;
        }
    }
    return (size_t)(best - matches);
}

static void find_slopes(const int16_t *signal, slope_window *slopes) {
    const hl_simd16 *pairs = hl_simd16_array(signal);
    hl_simd16 previous = 0;
    HL_UNROLL(MATCH_WINDOW)
    for (size_t i = 0; i < SLOPES_READ / 2; i++) {
        const bool is_inside = i < MATCH_WINDOW / 2 - 1;
        const hl_simd16 slope =
            is_inside ? hl_simd16_saturate15(hl_simd16_sub_sat(pairs[i + 1], pairs[i])) : 0;
        hl_simd16_array(slopes->values[0])[i] =
            hl_simd16_pack(hl_simd16_high(previous), hl_simd16_low(slope));
        hl_simd16_array(slopes->values[1])[i] = slope;
        previous = slope;
    }
}

void hl_qrs_template_match(hl_qrs_candidate *peak, const int16_t qrs_template[HL_TEMPLATE_PADDED],
                           const hl_sample_ring *ring) {
    HL_WORD_ALIGNED int16_t signal[HL_FILTER_SPAN(MATCH_WINDOW)];
    hl_filter_bank_read(ring, HL_FILTER_PEAK, peak->time - MATCH_WINDOW / 2,
                        HL_FILTER_SPAN(MATCH_WINDOW), 1, signal);
    slope_window window;
    find_slopes(signal, &window);
    const int16_t *slopes = window.values[0];

    const size_t shift = best_shift(&window, qrs_template);
    const int16_t *aligned = &window.values[shift % 2][shift / 2 * 2];
    const uint64_t energy = (uint64_t)hl_dot(aligned, aligned, HL_TEMPLATE_LENGTH);
    const hl_scale inverse = hl_invsqrt(energy);
    const hl_scale template_inverse = hl_inverse_norm(qrs_template, HL_TEMPLATE_LENGTH);
    const int16_t cosine =
        hl_cosine(hl_dot(aligned, qrs_template, HL_TEMPLATE_LENGTH), inverse, template_inverse);
    peak->template_correlation = cosine / (HL_Q14_ONE / HL_Q8_ONE);
    peak->slope = (int16_t)hl_clamp((int32_t)hl_sqrt(energy), 1, INT16_MAX);
    peak->sharpness =
        hl_log_ratio((int32_t)hl_sqrt((uint64_t)hl_dot(slopes, slopes, MATCH_WINDOW)),
                     (int32_t)hl_sqrt((uint64_t)hl_dot(signal, signal, MATCH_WINDOW)));

    // No slope exceeds the norm, so each product stays under 2^23.
    const int32_t fraction_bits = 15;
    const int32_t gain = inverse.mantissa * UNIT_NORM >> (inverse.shift - fraction_bits);
    for (size_t i = 0; i < HL_TEMPLATE_LENGTH; i++) {
        peak->slopes[i] = (int8_t)(aligned[i] * gain >> fraction_bits);
    }
}

void hl_qrs_template_update(int16_t qrs_template[HL_TEMPLATE_PADDED], const hl_qrs_candidate *beat,
                            bool quickly) {
    const hl_divisor memory = hl_divisor_of(quickly ? TEMPLATE_QUICK_MEMORY : TEMPLATE_SLOW_MEMORY);
    for (size_t i = 0; i < HL_TEMPLATE_LENGTH; i++) {
        const int32_t change = beat->slopes[i] * TEMPLATE_GAIN - qrs_template[i];
        qrs_template[i] = (int16_t)(qrs_template[i] + hl_divide(change, memory));
    }
}
