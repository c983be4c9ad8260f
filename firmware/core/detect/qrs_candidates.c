#include "detect/qrs_candidates.h"

#include "detect/qrs_template.h"
#include "dsp/filter_bank.h"
#include "util/fixed_point.h"
#include "util/simd16.h"

#define BAND_PASS_LAG 20
#define TAP_BITS 15
#define SMOOTHING_TAP ((1 << TAP_BITS) / HL_SMOOTHING_TAPS)

// A peak stands once nothing higher has followed it for 100 ms.
#define HOLD_HEIGHTS 13

// About what a QRS of 40 microvolts gives. Anything lower is the front end's noise.
#define HEIGHT_MIN 8

// The slope that drops out of the smoothing filter as slope `i` comes in.
static size_t leaving(size_t i) {
    return (i + HL_ENVELOPE_BLOCK - HL_SMOOTHING_TAPS) % HL_ENVELOPE_BLOCK;
}

static int16_t smoothed(int32_t sum) {
    return (int16_t)hl_high_word(sum, SMOOTHING_TAP << (32 - TAP_BITS));
}

void hl_peaks_envelope(hl_peaks *peaks, const hl_sample_ring *history,
                       int16_t envelope[HL_ENVELOPE_BLOCK]) {
    HL_WORD_ALIGNED int16_t filtered[2 + HL_ENVELOPE_BLOCK];
    const uint32_t start = history->now - HL_BLOCK - BAND_PASS_LAG;
    hl_bank_read(history, HL_FILTER_QRS, start, HL_ENVELOPE_BLOCK, 2, &filtered[2]);
    filtered[1] = peaks->last_filtered;
    peaks->last_filtered = filtered[1 + HL_ENVELOPE_BLOCK];

    // The smoothing filter's taps are all equal, so a running sum gives its exact output. The
    // slopes are a ring of one block.
    int32_t sum = peaks->slope_sum;
    HL_UNROLL(HL_ENVELOPE_BLOCK)
    for (size_t i = 0; i < HL_ENVELOPE_BLOCK; i += 2) {
        const hl_pair change =
            hl_distance(hl_pair_at(&filtered[i + 2]), hl_pair_at(&filtered[i + 1]));
        const hl_pair slopes = hl_saturated_sum(change, change);
        hl_pairs_of(peaks->slopes)[i / 2] = slopes;
        sum += hl_first(slopes) - peaks->slopes[leaving(i)];
        envelope[i] = smoothed(sum);
        sum += hl_second(slopes) - peaks->slopes[leaving(i + 1)];
        envelope[i + 1] = smoothed(sum);
    }
    peaks->slope_sum = sum;
}

HL_NOINLINE static void queue_peak(hl_peaks *peaks, const hl_sample_ring *history,
                                   int32_t beat_level) {
    if (peaks->rising_height < HEIGHT_MIN || peaks->count == HL_PEAKS_MAX) {
        return;
    }
    // Most peaks are high enough whatever the queue holds.
    const bool may_be_beat = hl_may_be_beat(peaks->rising_height, beat_level) ||
                             hl_may_be_beat(peaks->rising_height, hl_peaks_highest(peaks));
    hl_peak *peak = &peaks->queue[(peaks->first + peaks->count++) % HL_PEAKS_MAX];
    peak->time = peaks->rising_time;
    peak->height = peaks->rising_height;
    peak->valley = peaks->valley;
    peak->slope = peak->likeness = peak->sharpness = 0;
    if (may_be_beat) {
        hl_likeness_measure(peak, peaks->usual_slopes, history);
    }
}

// Both go on from height `i` of a block that begins at `start`. This one stops after the first that
// rises.
static int32_t follow_valley(hl_peaks *peaks, const int16_t *envelope, int32_t i, uint32_t start) {
    const int32_t first = i;
    while (i < HL_ENVELOPE_BLOCK && envelope[i] <= envelope[i - 1]) {
        i++;
    }
    if (i > first) {
        peaks->valley = envelope[i - 1];
    }
    if (i < HL_ENVELOPE_BLOCK) {
        peaks->rising_time = hl_time_plus(start, 2 * i);
        peaks->rising_height = envelope[i++];
    }
    return i;
}

// And this one at the height with which the peak stands. Nothing since the peak has been above it,
// so whatever is has risen.
static int32_t follow_peak(hl_peaks *peaks, const int16_t *envelope, int32_t i, uint32_t start) {
    int32_t top = peaks->rising_height;
    int32_t due = hl_elapsed(start, peaks->rising_time) / 2 + HOLD_HEIGHTS;
    HL_UNROLL(1)
    for (; i < HL_ENVELOPE_BLOCK; i++) {
        if (envelope[i] > top) {
            top = envelope[i];
            due = i + HOLD_HEIGHTS;
        } else if (i == due) {
            break;
        }
    }
    peaks->rising_height = (int16_t)top;
    peaks->rising_time = hl_time_plus(start, 2 * (due - HOLD_HEIGHTS));
    return i;
}

static int32_t highest_of(const int16_t envelope[HL_ENVELOPE_BLOCK]) {
    hl_pair highest = 0;
    for (size_t i = 0; i < HL_ENVELOPE_BLOCK / 2; i++) {
        highest = hl_larger(highest, hl_pairs_of(envelope)[i]);
    }
    return hl_max(hl_first(highest), hl_second(highest));
}

int32_t hl_peaks_find(hl_peaks *peaks, const hl_sample_ring *history, int32_t beat_level) {
    // The last height comes first, so that every height has one before it.
    HL_WORD_ALIGNED int16_t heights[2 + HL_ENVELOPE_BLOCK];
    int16_t *const envelope = &heights[2];
    envelope[-1] = peaks->last_height;
    hl_peaks_envelope(peaks, history, envelope);
    peaks->last_height = envelope[HL_ENVELOPE_BLOCK - 1];

    const uint32_t start = history->now - HL_BLOCK - HL_ENVELOPE_LAG;
    for (int32_t i = 0; i < HL_ENVELOPE_BLOCK;) {
        if (peaks->rising_height == 0) {
            i = follow_valley(peaks, envelope, i, start);
        } else if ((i = follow_peak(peaks, envelope, i, start)) < HL_ENVELOPE_BLOCK) {
            queue_peak(peaks, history, beat_level);
            peaks->rising_height = 0;
            peaks->valley = envelope[i++];
        }
    }
    return highest_of(envelope);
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
