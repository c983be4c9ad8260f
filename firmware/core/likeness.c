#include "likeness.h"

#include "filter_bank.h"
#include "fir.h"
#include "fixed.h"
#include "history.h"

#define SHIFTS 20
#define WINDOW (HL_TEMPLATE_LENGTH + SHIFTS)
#define UNIT_NORM 127

// The template's norm is at most 127 times this, which keeps it within the FIR's headroom.
#define TEMPLATE_GAIN 128
#define QUICK_MEMORY 6
#define SLOW_MEMORY 40

static size_t best_shift(const int16_t *slopes, const int16_t *usual) {
    int16_t matches[SHIFTS];
    hl_fir(slopes, usual, HL_TEMPLATE_LENGTH, matches, 2, SHIFTS / 2);
    hl_fir(slopes + 1, usual, HL_TEMPLATE_LENGTH, matches + 1, 2, SHIFTS / 2);
    size_t best = SHIFTS / 2;
    for (size_t shift = 0; shift < SHIFTS; shift++) {
        best = matches[shift] > matches[best] ? shift : best;
    }
    return best;
}

void hl_likeness_measure(hl_peak *peak, const int16_t usual[HL_TEMPLATE_LENGTH],
                         const hl_history *history) {
    int16_t signal[WINDOW];
    hl_bank_read(history, HL_FILTER_PEAK, peak->time - WINDOW / 2, WINDOW, 1, signal);
    int16_t slopes[WINDOW];
    slopes[0] = slopes[WINDOW - 1] = 0;
    for (size_t i = 1; i < WINDOW - 1; i++) {
        slopes[i] =
            (int16_t)hl_clamp(signal[i + 1] - signal[i - 1], -HL_SWING_LIMIT - 1, HL_SWING_LIMIT);
    }

    const int16_t *aligned = &slopes[best_shift(slopes, usual)];
    const uint64_t energy = (uint64_t)hl_dot(aligned, aligned, HL_TEMPLATE_LENGTH);
    const hl_scale inverse = hl_invsqrt(energy);
    const hl_scale usual_inverse = hl_invsqrt((uint64_t)hl_dot(usual, usual, HL_TEMPLATE_LENGTH));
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

void hl_likeness_learn(int16_t usual[HL_TEMPLATE_LENGTH], const hl_peak *beat, bool quickly) {
    const int32_t memory = quickly ? QUICK_MEMORY : SLOW_MEMORY;
    for (size_t i = 0; i < HL_TEMPLATE_LENGTH; i++) {
        usual[i] = hl_follow(usual[i], beat->slopes[i] * TEMPLATE_GAIN, memory);
    }
}
