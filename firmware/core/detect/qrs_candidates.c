#include "detect/qrs_candidates.h"

#include "detect/qrs_template.h"
#include "dsp/filter_bank.h"
#include "util/fixed_point.h"
#include "util/simd16.h"

#define BAND_PASS_LAG 20 // samples
#define SMOOTHING_BITS 15
#define SMOOTHING_TAP ((1 << SMOOTHING_BITS) / HL_SMOOTHING_TAPS)

// A peak is confirmed once this many envelope values (100 ms) have followed with none higher.
#define PEAK_HOLD 13

// The envelope height of a QRS of about 40 microvolts. Lower peaks are the front end's noise.
#define HEIGHT_MIN 8

// The index of the slope that leaves the moving average as slope `i` enters it.
static size_t outgoing_index(size_t i) {
    return (i + HL_ENVELOPE_BLOCK - HL_SMOOTHING_TAPS) % HL_ENVELOPE_BLOCK;
}

static int16_t smoothed(int32_t sum) {
#ifdef __ARM_FEATURE_DSP
    return (int16_t)hl_high_word(sum, SMOOTHING_TAP << (HL_WORD_BITS - SMOOTHING_BITS));
#else
    return (int16_t)(sum * SMOOTHING_TAP >> SMOOTHING_BITS);
#endif
}

void hl_qrs_candidates_envelope(hl_qrs_candidates *candidates, const hl_sample_ring *ring,
                                int16_t envelope[HL_ENVELOPE_BLOCK]) {
    HL_WORD_ALIGNED int16_t filtered[2 + HL_ENVELOPE_BLOCK];
    const uint32_t start = ring->now - HL_BLOCK - BAND_PASS_LAG;
    hl_filter_bank_read(ring, HL_FILTER_QRS, start, HL_ENVELOPE_BLOCK, 2, &filtered[2]);
    filtered[1] = candidates->last_filtered;
    candidates->last_filtered = filtered[1 + HL_ENVELOPE_BLOCK];

    // The smoothing filter's taps are all equal, so a running sum gives its exact output. The
    // slopes are a ring of one block.
    int32_t sum = candidates->slope_sum;
    HL_UNROLL(HL_ENVELOPE_BLOCK)
    for (size_t i = 0; i < HL_ENVELOPE_BLOCK; i += 2) {
        const hl_simd16 change =
            hl_simd16_abs_diff(hl_simd16_load(&filtered[i + 2]), hl_simd16_load(&filtered[i + 1]));
        const hl_simd16 slopes = hl_simd16_add_sat(change, change);
        hl_simd16_array(candidates->slopes)[i / 2] = slopes;
        sum += hl_simd16_low(slopes) - candidates->slopes[outgoing_index(i)];
        envelope[i] = smoothed(sum);
        sum += hl_simd16_high(slopes) - candidates->slopes[outgoing_index(i + 1)];
        envelope[i + 1] = smoothed(sum);
    }
    candidates->slope_sum = sum;
}

HL_NOINLINE static void queue_peak(hl_qrs_candidates *candidates, const hl_sample_ring *ring,
                                   int32_t beat_level) {
    if (candidates->rising_height < HEIGHT_MIN || candidates->count == HL_QRS_CANDIDATES_MAX) {
        return;
    }
    // The first test passes for most peaks, and saves scanning the queue.
    const bool may_be_beat =
        hl_may_be_beat(candidates->rising_height, beat_level) ||
        hl_may_be_beat(candidates->rising_height, hl_qrs_candidates_highest(candidates));
    hl_qrs_candidate *peak =
        &candidates->queue[(candidates->first + candidates->count++) % HL_QRS_CANDIDATES_MAX];
    peak->time = candidates->rising_time;
    peak->height = candidates->rising_height;
    peak->valley = candidates->valley;
    peak->slope = peak->template_correlation = peak->sharpness = 0;
    if (may_be_beat) {
        hl_qrs_template_match(peak, candidates->qrs_template, ring);
    }
}

// Follows a falling envelope from index `i` of the block that begins at time `start`. At the first
// rise it starts a new peak. Returns the next index to examine.
static int32_t follow_valley(hl_qrs_candidates *candidates, const int16_t *envelope, int32_t i,
                             uint32_t start) {
    const int32_t first = i;
    while (i < HL_ENVELOPE_BLOCK && envelope[i] <= envelope[i - 1]) {
        i++;
    }
    if (i > first) {
        candidates->valley = envelope[i - 1];
    }
    if (i < HL_ENVELOPE_BLOCK) {
        candidates->rising_time = hl_time_plus(start, 2 * i);
        candidates->rising_height = envelope[i++];
    }
    return i;
}

// Tracks the current peak from index `i`. Returns the index at which the peak is confirmed, or
// HL_ENVELOPE_BLOCK if that is in a later block.
static int32_t follow_peak(hl_qrs_candidates *candidates, const int16_t *envelope, int32_t i,
                           uint32_t start) {
    int32_t top = candidates->rising_height;
    int32_t confirmed_at = hl_elapsed(start, candidates->rising_time) / 2 + PEAK_HOLD;
    HL_UNROLL(1)
    for (; i < HL_ENVELOPE_BLOCK; i++) {
        if (envelope[i] > top) {
            top = envelope[i];
            confirmed_at = i + PEAK_HOLD;
        } else if (i == confirmed_at) {
            break;
        }
    }
    candidates->rising_height = (int16_t)top;
    candidates->rising_time = hl_time_plus(start, 2 * (confirmed_at - PEAK_HOLD));
    return i;
}

static int32_t envelope_maximum(const int16_t envelope[HL_ENVELOPE_BLOCK]) {
    hl_simd16 highest = 0;
    for (size_t i = 0; i < HL_ENVELOPE_BLOCK / 2; i++) {
        highest = hl_simd16_max(highest, hl_simd16_array(envelope)[i]);
    }
    return hl_max(hl_simd16_low(highest), hl_simd16_high(highest));
}

int32_t hl_qrs_candidates_find(hl_qrs_candidates *candidates, const hl_sample_ring *ring,
                               int32_t beat_level) {
    // envelope[-1] is the previous block's last value, so that every value has a predecessor.
    HL_WORD_ALIGNED int16_t heights[2 + HL_ENVELOPE_BLOCK];
    int16_t *const envelope = &heights[2];
    envelope[-1] = candidates->last_height;
    hl_qrs_candidates_envelope(candidates, ring, envelope);
    candidates->last_height = envelope[HL_ENVELOPE_BLOCK - 1];

    const uint32_t start = ring->now - HL_BLOCK - HL_ENVELOPE_LAG;
    for (int32_t i = 0; i < HL_ENVELOPE_BLOCK;) {
        if (candidates->rising_height == 0) {
            i = follow_valley(candidates, envelope, i, start);
        } else if ((i = follow_peak(candidates, envelope, i, start)) < HL_ENVELOPE_BLOCK) {
            queue_peak(candidates, ring, beat_level);
            candidates->rising_height = 0;
            candidates->valley = envelope[i++];
        }
    }
    return envelope_maximum(envelope);
}

const hl_qrs_candidate *hl_qrs_candidates_take(hl_qrs_candidates *candidates, uint32_t horizon) {
    const hl_qrs_candidate *oldest = hl_qrs_candidates_at(candidates, 0);
    if (candidates->count == 0 || hl_elapsed(oldest->time, horizon) <= 0) {
        return NULL;
    }
    candidates->first = (uint8_t)((candidates->first + 1) % HL_QRS_CANDIDATES_MAX);
    candidates->count--;
    return oldest;
}

int32_t hl_qrs_candidates_highest(const hl_qrs_candidates *candidates) {
    int32_t highest = 0;
    for (size_t i = 0; i < candidates->count; i++) {
        highest = hl_max(highest, hl_qrs_candidates_at(candidates, i)->height);
    }
    return highest;
}
