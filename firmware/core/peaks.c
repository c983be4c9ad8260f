#include "peaks.h"

#include <string.h>

#include "filter_bank.h"
#include "fixed.h"
#include "likeness.h"

#define BAND_PASS_LAG 20
#define SLOPE_GAIN 2
#define TAP_BITS 15
#define SMOOTHING_TAP ((1 << TAP_BITS) / HL_SMOOTHING_TAPS)

// A peak stands once nothing higher has followed it for 100 ms.
#define PEAK_HOLD 25

// About what a QRS of 40 microvolts gives. Anything lower is the front end's noise.
#define HEIGHT_MIN 8

void hl_peaks_envelope(hl_peaks *peaks, const hl_history *history,
                       int16_t envelope[HL_ENVELOPE_BLOCK]) {
    int16_t filtered[HL_ENVELOPE_BLOCK];
    const uint32_t start = history->now - HL_BLOCK - BAND_PASS_LAG;
    hl_bank_read(history, HL_FILTER_QRS, start, HL_ENVELOPE_BLOCK, 2, filtered);

    // The smoothing filter's taps are all equal, so a running sum gives its exact output.
    int16_t *slopes = &peaks->slopes[HL_SMOOTHING_TAPS];
    int16_t previous = peaks->last_filtered;
    int32_t sum = peaks->slope_sum;
    for (int32_t i = 0; i < HL_ENVELOPE_BLOCK; i++) {
        slopes[i] = hl_saturate16(SLOPE_GAIN * hl_abs(filtered[i] - previous));
        previous = filtered[i];
        sum += slopes[i] - slopes[i - HL_SMOOTHING_TAPS];
        envelope[i] = (int16_t)(sum * SMOOTHING_TAP >> TAP_BITS);
    }
    memcpy(peaks->slopes, &peaks->slopes[HL_ENVELOPE_BLOCK], HL_SMOOTHING_TAPS * sizeof *slopes);
    peaks->last_filtered = previous;
    peaks->slope_sum = sum;
}

static void queue_peak(hl_peaks *peaks, const hl_history *history, int32_t beat_level) {
    if (peaks->rising_height < HEIGHT_MIN || peaks->count == HL_PEAKS_MAX) {
        return;
    }
    const int32_t highest = hl_peaks_highest(peaks);
    hl_peak *peak = &peaks->queue[(peaks->first + peaks->count++) % HL_PEAKS_MAX];
    peak->time = peaks->rising_time;
    peak->height = peaks->rising_height;
    peak->valley = peaks->valley;
    peak->slope = peak->likeness = peak->sharpness = 0;
    if (hl_peak_may_be_beat(peak, hl_min(beat_level, highest))) {
        hl_likeness_measure(peak, peaks->usual_slopes, history);
    }
}

int32_t hl_peaks_find(hl_peaks *peaks, const hl_history *history, int32_t beat_level) {
    int16_t envelope[HL_ENVELOPE_BLOCK];
    hl_peaks_envelope(peaks, history, envelope);

    uint32_t time = history->now - HL_BLOCK - HL_ENVELOPE_LAG;
    int16_t previous = peaks->last_height;
    int32_t highest = 0;
    for (size_t i = 0; i < HL_ENVELOPE_BLOCK; i++, time += 2) {
        const int16_t height = envelope[i];
        highest = hl_max(highest, height);
        if (height > previous && height > peaks->rising_height) {
            peaks->rising_time = time;
            peaks->rising_height = height;
        } else if (peaks->rising_height == 0) {
            peaks->valley = height;
        } else if (hl_elapsed(peaks->rising_time, time) >= PEAK_HOLD) {
            queue_peak(peaks, history, beat_level);
            peaks->rising_height = 0;
            peaks->valley = height;
        }
        previous = height;
    }
    peaks->last_height = previous;
    return highest;
}

const hl_peak *hl_peaks_take(hl_peaks *peaks, uint32_t horizon) {
    const hl_peak *oldest = hl_peaks_at(peaks, 0);
    if (peaks->count == 0 || hl_elapsed(oldest->time, horizon) <= 0) {
        return NULL;
    }
    peaks->first = (uint8_t)((peaks->first + 1) % HL_PEAKS_MAX);
    peaks->count--;
    return oldest;
}

int32_t hl_peaks_highest(const hl_peaks *peaks) {
    int32_t highest = 0;
    for (size_t i = 0; i < peaks->count; i++) {
        highest = hl_max(highest, hl_peaks_at(peaks, i)->height);
    }
    return highest;
}
