#include "rhythm/silence_filter.h"

#include <string.h>

#include "detect/qrs_candidates.h"
#include "morphology/beat_shape.h"
#include "morphology/reference_qrs.h"
#include "util/fixed_point.h"

// Sizes are log2 of an envelope height, Q8, and ratios are their differences. A narrow QRS of 1 mV
// has a height of about 250.

// The envelope understates a wave that is less sharp than this, Q8.
#define NARROW_SHARPNESS (-HL_Q8_ONE * 4 / 10)

// A small candidate is below both of the first two, or as a tall P wave, both of the others.
#define SMALL_RATIO (3 * HL_Q8_ONE / 2)
#define SMALL_HEIGHT 70
#define TALL_P_RATIO (3 * HL_Q8_ONE)
#define TALL_P_HEIGHT 100

// A small candidate is still a QRS whose amplitude has dropped if it is narrower than a P wave, and
// high enough for that not to be noise. Or else if it is like the template: roughly after a
// moderate drop, and closely after any other.
#define NARROW_HEIGHT_MIN 32
#define MODERATE_DROP_RATIO (5 * HL_Q8_ONE / 2)
#define ROUGH_CORRELATION (HL_Q8_ONE * 85 / 100)
#define CLOSE_CORRELATION (HL_Q8_ONE * 96 / 100)
#define SHARPNESS_TOLERANCE (HL_Q8_ONE / 5)
#define HEIGHT_PER_VALLEY 4

// After SILENCE_MIN samples without a beat, a candidate below both of these limits is a spike of
// noise, unless it is like the template or like the last such spike.
#define SILENCE_MIN (5 * HL_SAMPLE_RATE / 2)
#define SPIKE_RATIO (HL_Q8_ONE / 2)
#define SPIKE_HEIGHT 160
#define SPIKE_CORRELATION (HL_Q8_ONE * 92 / 100)

#define SPIKE_INTERVAL_MIN (HL_SAMPLE_RATE / 2) // a quicker repeat is no escape rhythm
#define SPIKE_INTERVAL_MAX (6 * HL_SAMPLE_RATE)

// A candidate is the wearer's own P wave if it is blunt, its amplitude is no more than
// P_WAVE_EXCESS above that of the reference's P wave, and its height is at least P_WAVE_RATIO below
// the reference QRS's.
#define P_WAVE_EXCESS (HL_Q8_ONE * 3 / 4)
#define P_WAVE_RATIO (HL_Q8_ONE * 3 / 4)
#define P_WAVE_CORRELATION_MAX (HL_Q8_ONE * 98 / 100) // with the template
#define P_WAVE_SHARPNESS_MAX (-HL_Q8_ONE / 2)

// A pacing spike that captures nothing is at least this sharp, and about as high as the paced beat,
// but this far below that beat in amplitude.
#define PACING_SHARPNESS (HL_Q8_ONE / 10)
#define PACING_HEIGHT_RATIO (HL_Q8_ONE / 2)
#define UNCAPTURED_RATIO HL_Q8_ONE

#define SLOPES_ENERGY (127 * 127)

static int32_t size_of(const hl_qrs_candidate *peak) {
    return hl_log2(peak->height) + hl_max(NARROW_SHARPNESS - peak->sharpness, 0);
}

// The ratio by which the candidate is below the reference QRS.
static int32_t shortfall(const hl_reference_qrs *reference, const hl_qrs_candidate *peak) {
    return reference->log_height - hl_log2(peak->height);
}

bool hl_silence_filter_is_small(const hl_reference_qrs *reference, const hl_qrs_candidate *peak) {
    const int32_t ratio = shortfall(reference, peak);
    return (ratio > TALL_P_RATIO && peak->height < TALL_P_HEIGHT) ||
           (ratio > SMALL_RATIO && size_of(peak) < hl_log2(SMALL_HEIGHT));
}

static bool stands_out(const hl_qrs_candidate *peak) {
    return peak->height >= HEIGHT_PER_VALLEY * peak->valley;
}

static bool is_shrunken_qrs(const hl_reference_qrs *reference, const hl_qrs_candidate *peak) {
    if (peak->slope == 0 || !stands_out(peak)) {
        return false;
    }
    if (peak->sharpness >= NARROW_SHARPNESS && peak->height >= NARROW_HEIGHT_MIN) {
        return true;
    }
    if (!hl_is_within(peak->sharpness - reference->sharpness, SHARPNESS_TOLERANCE)) {
        return false;
    }
    const bool is_moderate = shortfall(reference, peak) < MODERATE_DROP_RATIO;
    return peak->template_correlation >= (is_moderate ? ROUGH_CORRELATION : CLOSE_CORRELATION);
}

static bool is_own_p_wave(const hl_reference_qrs *reference, const hl_qrs_candidate *peak) {
    if (peak->slope == 0 || peak->sharpness > P_WAVE_SHARPNESS_MAX ||
        shortfall(reference, peak) < P_WAVE_RATIO ||
        peak->template_correlation > P_WAVE_CORRELATION_MAX) {
        return false;
    }
    const int32_t p_norm = hl_wave_stats_of(&reference->samples[HL_P_FROM], HL_P_LENGTH).norm;
    const int32_t log_norm = hl_log2(peak->slope) - peak->sharpness;
    return log_norm - hl_log2(p_norm) <= P_WAVE_EXCESS;
}

static bool is_like_last_spike(const hl_silence *silence, const hl_qrs_candidate *peak) {
    int32_t product = 0;
    HL_UNROLL(1)
    for (size_t i = 0; i < HL_TEMPLATE_LENGTH; i++) {
        product += silence->last_spike[i] * peak->slopes[i];
    }
    const uint32_t interval = peak->time - silence->last_spike_time;
    return interval >= SPIKE_INTERVAL_MIN && interval <= SPIKE_INTERVAL_MAX &&
           product * HL_Q8_ONE >= SPIKE_CORRELATION * SLOPES_ENERGY;
}

// An escape rhythm of small beats loses only its first one here.
static bool is_isolated_spike(hl_recording *recording, const hl_qrs_candidate *peak) {
    const int32_t ratio = shortfall(&recording->reference, peak);
    if (size_of(peak) >= hl_log2(SPIKE_HEIGHT) || ratio < SPIKE_RATIO) {
        return false;
    }
    if (peak->slope == 0 || !stands_out(peak)) {
        return true;
    }
    hl_silence *silence = &recording->silence;
    if ((ratio <= SMALL_RATIO && peak->template_correlation >= SPIKE_CORRELATION) ||
        is_like_last_spike(silence, peak)) {
        return false;
    }
    memcpy(silence->last_spike, peak->slopes, sizeof peak->slopes);
    silence->last_spike_time = peak->time;
    return true;
}

// Whether a queued candidate is large enough for the detector to compare smaller ones with.
static bool has_qrs_ahead(const hl_recording *recording) {
    const hl_qrs_candidates *later = &recording->candidates;
    int32_t highest = 0;
    HL_UNROLL(1)
    for (size_t i = 0; i < later->count; i++) {
        highest = hl_max(highest, hl_qrs_candidates_at(later, i)->height);
        if (highest >= TALL_P_HEIGHT) {
            return true;
        }
    }
    return recording->reference.log_height - hl_log2(highest) <= P_WAVE_RATIO;
}

bool hl_silence_filter_excludes(hl_recording *recording, const hl_qrs_candidate *peak) {
    const hl_reference_qrs *reference = &recording->reference;
    const bool is_silent = peak->time - recording->last_beat_time > SILENCE_MIN;
    if (!is_silent && (peak->height >= TALL_P_HEIGHT || has_qrs_ahead(recording))) {
        return false;
    }
    if (!recording->silence.is_timed || !hl_reference_qrs_is_established(reference)) {
        return false;
    }
    if (is_own_p_wave(reference, peak) ||
        (hl_silence_filter_is_small(reference, peak) && !is_shrunken_qrs(reference, peak))) {
        return true;
    }
    return is_silent && is_isolated_spike(recording, peak);
}

bool hl_silence_filter_is_uncaptured_spike(const hl_reference_qrs *reference, const hl_beat *beat) {
    return beat->sharpness >= PACING_SHARPNESS && hl_reference_qrs_is_established(reference) &&
           reference->log_height - hl_log2(beat->height) <= PACING_HEIGHT_RATIO &&
           hl_log_ratio(reference->stats.norm, beat->qrs.norm) >= UNCAPTURED_RATIO;
}
