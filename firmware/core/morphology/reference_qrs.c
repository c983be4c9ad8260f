#include "morphology/reference_qrs.h"

#include "morphology/beat_shape.h"
#include "util/intervals.h"

// A beat matches if its QRS agrees this well in shape and in amplitude.
#define MATCH_CORRELATION_MIN (HL_Q8_ONE * 8 / 10)
#define MATCH_NORM_RATIO_MAX HL_Q8_ONE // log2 of 2

// A beat this alike, and within a quarter in amplitude, has nothing to teach about the shape.
#define UNCHANGED_CORRELATION_MIN (HL_Q8_ONE * 97 / 100)

// Beats in a row that do not match, and then replace the reference.
#define MISMATCHES_MAX 8

#define USUAL_RATE_RATIO (HL_Q8_ONE / 3) // log2 of 1.26

// A QRS is wide if its sharpness is below this, Q8.
#define WIDE_SHARPNESS (-HL_Q8_ONE * 6 / 10)

static bool is_at_usual_rate(const hl_reference_qrs *reference, int32_t interval) {
    return reference->beats == HL_REFERENCE_BEATS_MAX &&
           reference->log_interval - hl_log2(interval) < USUAL_RATE_RATIO;
}

static void match_reference(const hl_reference_qrs *reference, const hl_wave *qrs, hl_beat *beat) {
    const hl_wave expected = hl_qrs_wave(reference->samples, reference->stats);
    beat->reference_correlation = hl_correlation(qrs, &expected) / (HL_Q14_ONE / HL_Q8_ONE);
    beat->matches_reference =
        beat->reference_correlation >= MATCH_CORRELATION_MIN &&
        hl_is_within(hl_log_ratio(beat->qrs.norm, reference->stats.norm), MATCH_NORM_RATIO_MAX);

    // If the recording starts in a ventricular tachycardia, the reference is that rhythm's QRS. But
    // a wide QRS that has long been the reference at about this rate is a bundle-branch block.
    const bool is_fast_and_wide = beat->interval > 0 && beat->interval <= HL_VT_INTERVAL_MAX &&
                                  beat->sharpness < WIDE_SHARPNESS;
    beat->conducted = beat->matches_reference &&
                      (!is_fast_and_wide || is_at_usual_rate(reference, beat->interval));
}

void hl_reference_qrs_compare(const hl_reference_qrs *reference, hl_beat *beat,
                              const hl_beat *previous) {
    const hl_wave qrs = hl_qrs_wave(beat->shape.samples, beat->qrs);
    if (reference->beats > 0) {
        match_reference(reference, &qrs, beat);
    }
    if (previous != NULL && previous->matches_reference && beat->matches_reference) {
        beat->previous_correlation =
            HL_Q14_ONE; // close enough, and it spares a regular heart the cost
    } else if (previous != NULL) {
        const hl_wave previous_qrs = hl_qrs_wave(previous->shape.samples, previous->qrs);
        beat->previous_correlation = hl_correlation(&qrs, &previous_qrs);
    }
}

void hl_reference_qrs_learn(hl_reference_qrs *reference, const hl_beat *beat) {
    // Noise looks clean now and then, and such moments must not add up to a reference.
    if (beat->noisy && !beat->matches_reference && !hl_reference_qrs_is_established(reference)) {
        reference->beats = 0;
    }
    if (beat->noisy || !beat->intact || beat->label == HL_CLASS_VENTRICULAR ||
        beat->label == HL_CLASS_FUSION) {
        return;
    }
    if (!beat->matches_reference) {
        if (reference->mismatches++ < hl_min(reference->beats, MISMATCHES_MAX)) {
            return;
        }
        reference->beats = 0;
    }
    reference->mismatches = 0;
    reference->beats = hl_saturating_increment(reference->beats, HL_REFERENCE_BEATS_MAX);
    const int32_t memory = reference->beats;
    if (reference->beats < HL_REFERENCE_BEATS_MAX ||
        beat->reference_correlation < UNCHANGED_CORRELATION_MIN ||
        !hl_is_within(beat->qrs.norm - reference->stats.norm, reference->stats.norm / 4)) {
        hl_moving_averages(reference->samples, beat->shape.samples, HL_SHAPE_TO_QRS_END, memory);
        reference->stats = hl_qrs_stats(reference->samples);
    }
    reference->log_height = hl_moving_average(reference->log_height, hl_log2(beat->height), memory);
    reference->sharpness = hl_moving_average(reference->sharpness, beat->sharpness, memory);
    const int32_t interval = beat->interval > 0 ? beat->interval : beat->next_interval;
    const int32_t log_interval = hl_log2(interval > 0 ? interval : HL_RESTING_INTERVAL);
    reference->log_interval = hl_moving_average(reference->log_interval, log_interval, memory);
}
