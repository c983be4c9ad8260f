#include "peaks.h"

#include <string.h>

#include "dsp/filtering_functions.h"
#include "filter_bank.h"
#include "fixed.h"

#define BAND_PASS_LAG 20
#define SLOPE_GAIN 2

// A peak stands once nothing higher has followed it for 100 ms.
#define PEAK_HOLD 25

// About what a QRS of 40 microvolts gives. Anything lower is the front end's noise.
#define HEIGHT_MIN 8

void hl_peaks_envelope(hl_peaks *peaks, const hl_history *history,
                       int16_t envelope[HL_ENVELOPE_BLOCK]) {
    int16_t slopes[HL_ENVELOPE_BLOCK];
    const uint32_t start = history->now - HL_BLOCK - BAND_PASS_LAG;
    hl_bank_read(history, HL_FILTER_QRS, start, HL_ENVELOPE_BLOCK, 2, slopes);

    int16_t previous = peaks->last_filtered;
    for (size_t i = 0; i < HL_ENVELOPE_BLOCK; i++) {
        const int16_t filtered = slopes[i];
        slopes[i] = hl_saturate16(SLOPE_GAIN * hl_abs(filtered - previous));
        previous = filtered;
    }
    peaks->last_filtered = previous;

    const arm_fir_instance_q15 smoothing = {
        .numTaps = HL_SMOOTHING_TAPS, .pState = peaks->smoothing, .pCoeffs = hl_smoothing_taps};
    arm_fir_fast_q15(&smoothing, slopes, envelope, HL_ENVELOPE_BLOCK);
}

void hl_peaks_find(hl_peaks *peaks, const hl_history *history) {
    int16_t envelope[HL_ENVELOPE_BLOCK];
    hl_peaks_envelope(peaks, history, envelope);

    uint32_t time = history->now - HL_BLOCK - HL_ENVELOPE_LAG;
    hl_peak rising = peaks->rising;
    int16_t previous = peaks->last_height;
    for (size_t i = 0; i < HL_ENVELOPE_BLOCK; i++, time += 2) {
        const int16_t height = envelope[i];
        if (height > previous && height > rising.height) {
            rising = (hl_peak){.time = time, .height = height};
        } else if (rising.height > 0 && hl_elapsed(rising.time, time) >= PEAK_HOLD) {
            if (rising.height >= HEIGHT_MIN && peaks->count < HL_PEAKS_MAX) {
                peaks->queue[peaks->count++] = rising;
            }
            rising.height = 0;
        }
        previous = height;
    }
    peaks->rising = rising;
    peaks->last_height = previous;
}

bool hl_peaks_take(hl_peaks *peaks, uint32_t horizon, hl_peak *peak) {
    if (peaks->count == 0 || hl_elapsed(peaks->queue[0].time, horizon) <= 0) {
        return false;
    }
    *peak = peaks->queue[0];
    peaks->count--;
    memmove(peaks->queue, &peaks->queue[1], peaks->count * sizeof *peak);
    return true;
}
