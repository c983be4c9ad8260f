#include "detect/qrs_template.h"

#include "dsp/filter_bank.h"
#include "dsp/fir.h"
#include "dsp/sample_ring.h"
#include "util/fixed_point.h"
#include "util/simd16.h"
#include "util/vectors.h"

#define SHIFTS 20
#define WINDOW (HL_TEMPLATE_LENGTH + SHIFTS)
#define UNIT_NORM 127

// The template's norm is at most 127 times this, which keeps it within the FIR's headroom.
#define TEMPLATE_GAIN 128
#define QUICK_MEMORY 6
#define SLOW_MEMORY 40

#define SHIFTS_COMPUTED HL_BANK_SPAN(SHIFTS)
#define SLOPES_READ (SHIFTS_COMPUTED + HL_TEMPLATE_PADDED)

// The window's slopes, and the same from the second on, so that every shift starts on a pair.
typedef struct {
    HL_WORD_ALIGNED int16_t values[2][SLOPES_READ];
} slope_window;

static size_t best_shift(const slope_window *slopes, const int16_t *usual) {
    int16_t matches[SHIFTS_COMPUTED];
    hl_fir(slopes->values[0], usual, HL_TEMPLATE_LENGTH, matches, 2, SHIFTS_COMPUTED / 2);
    hl_fir(slopes->values[1], usual, HL_TEMPLATE_LENGTH, matches + 1, 2, SHIFTS_COMPUTED / 2);
    const int16_t *best = &matches[SHIFTS / 2];
    int32_t best_match = *best;
    HL_UNROLL(SHIFTS)
    for (size_t shift = 0; shift < SHIFTS; shift++) {
        if (HL_UNLIKELY(matches[shift] > best_match)) {
            best = &matches[shift];
            best_match = *best;
        }
    }
    return (size_t)(best - matches);
}

static void find_slopes(const int16_t *signal, slope_window *slopes) {
    const hl_pair *pairs = hl_pairs_of(signal);
    hl_pair previous = 0;
    HL_UNROLL(WINDOW)
    for (size_t i = 0; i < SLOPES_READ / 2; i++) {
        const bool is_inside = i < WINDOW / 2 - 1;
        const hl_pair slope =
            is_inside ? hl_within_swing(hl_saturated_difference(pairs[i + 1], pairs[i])) : 0;
        hl_pairs_of(slopes->values[0])[i] = hl_pair_of(hl_second(previous), hl_first(slope));
        hl_pairs_of(slopes->values[1])[i] = slope;
        previous = slope;
    }
}

void hl_likeness_measure(hl_peak *peak, const int16_t usual[HL_TEMPLATE_PADDED],
                         const hl_sample_ring *history) {
    HL_WORD_ALIGNED int16_t signal[HL_BANK_SPAN(WINDOW)];
    hl_bank_read(history, HL_FILTER_PEAK, peak->time - WINDOW / 2, HL_BANK_SPAN(WINDOW), 1, signal);
    slope_window window;
    find_slopes(signal, &window);
    const int16_t *slopes = window.values[0];

    const size_t shift = best_shift(&window, usual);
    const int16_t *aligned = &window.values[shift % 2][shift / 2 * 2];
    const uint64_t energy = (uint64_t)hl_dot(aligned, aligned, HL_TEMPLATE_LENGTH);
    const hl_scale inverse = hl_invsqrt(energy);
    const hl_scale usual_inverse = hl_inverse_norm(usual, HL_TEMPLATE_LENGTH);
    const int16_t cosine =
        hl_cosine(hl_dot(aligned, usual, HL_TEMPLATE_LENGTH), inverse, usual_inverse);
    peak->likeness = cosine / (HL_Q14_ONE / HL_Q8_ONE);
    peak->slope = (int16_t)hl_clamp((int32_t)hl_sqrt(energy), 1, INT16_MAX);
    peak->sharpness = hl_log_ratio((int32_t)hl_sqrt((uint64_t)hl_dot(slopes, slopes, WINDOW)),
                                   (int32_t)hl_sqrt((uint64_t)hl_dot(signal, signal, WINDOW)));

    // No slope exceeds the norm, so each product stays under 2^23.
    const int32_t fraction_bits = 15;
    const int32_t gain = inverse.mantissa * UNIT_NORM >> (inverse.shift - fraction_bits);
    for (size_t i = 0; i < HL_TEMPLATE_LENGTH; i++) {
        peak->slopes[i] = (int8_t)(aligned[i] * gain >> fraction_bits);
    }
}

void hl_likeness_learn(int16_t usual[HL_TEMPLATE_PADDED], const hl_peak *beat, bool quickly) {
    const int32_t memory = quickly ? QUICK_MEMORY : SLOW_MEMORY;
    for (size_t i = 0; i < HL_TEMPLATE_LENGTH; i++) {
        usual[i] = hl_moving_average(usual[i], beat->slopes[i] * TEMPLATE_GAIN, memory);
    }
}
