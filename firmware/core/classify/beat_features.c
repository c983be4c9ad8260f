// What the beat network sees: a beat's timing and shape against the wearer's own recent beats.
// Their order is part of the model format.
#include "classify/beat_clusters.h"
#include "classify/classifier.h"
#include "morphology/r_peak.h"
#include "util/vectors.h"

#define SLOPE_BINS 7
#define SLOPE_BIN 4
#define LOGIT_LIMIT (8 * HL_Q8_ONE)
#define T_LEVEL_LIMIT (4 * HL_Q8_ONE)
#define LATE_MEMORY 8
#define STEADINESS_MEMORY 12

static int16_t qrs_distance(const hl_wave *a, const hl_wave *b) {
    return hl_unlikeness(hl_correlation(a, b));
}

static int16_t likeness(const hl_wave *a, const hl_wave *b) {
    return hl_correlation(a, b) / (HL_Q14_ONE / (2 * HL_Q8_ONE));
}

// Slopes over 16 ms, which baseline wander and the tail of the last T wave hardly affect.
static hl_wave p_slopes(const int16_t *shape, int16_t slopes[HL_P_LENGTH]) {
    const hl_pair *pairs = hl_pairs_of(&shape[HL_P_FROM - 2]);
    for (size_t i = 0; i < HL_P_LENGTH / 2; i++) {
        hl_pairs_of(slopes)[i] = hl_saturated_difference(pairs[i + 1], pairs[i]);
    }
    return hl_wave_of(slopes, HL_P_LENGTH);
}

// The total slope in each 32 ms of the QRS. Returns their sum, at least 1.
static int32_t slope_profile(const int16_t *shape, int32_t bins[SLOPE_BINS]) {
    const int16_t *at = &shape[HL_QRS_FROM - 2];
    int32_t total = 1;
    for (size_t bin = 0; bin < SLOPE_BINS; bin++) {
        bins[bin] = 0;
        for (size_t i = 0; i < SLOPE_BIN; i += 2, at += 2) {
            bins[bin] = hl_add_both(hl_distance(hl_pair_at(&at[1]), hl_pair_at(at)), bins[bin]);
        }
        total += bins[bin];
    }
    return total;
}

static int16_t *describe_qrs(const hl_beat *beat, const hl_family *usual, int16_t *out) {
    const int16_t *shape = beat->shape.samples;
    const int32_t size = beat->qrs.size;
    int32_t bins[SLOPE_BINS], usual_bins[SLOPE_BINS];
    const int32_t total = slope_profile(shape, bins);
    const int32_t usual_total = slope_profile(usual->shape, usual_bins);
    *out++ = 2 * hl_log_ratio(size, usual->qrs.size);
    *out++ = 2 * hl_log_ratio(total, usual_total);
    *out++ = 2 * hl_log_ratio(total, 2 * size);
    *out++ = 2 * beat->sharpness;
    *out++ = (int16_t)(4 * (beat->sharpness - usual->sharpness));
    *out++ = hl_unlikeness(beat->likeness * (HL_Q14_ONE / HL_Q8_ONE));
    *out++ = beat->polarity == usual->polarity ? 0 : HL_Q8_ONE;
    for (size_t bin = 0; bin < SLOPE_BINS; bin++) {
        *out++ = (int16_t)(4 * HL_Q8_ONE * bins[bin] / total);
    }
    // Whether it starts earlier or ends later than the usual QRS.
    const size_t last = SLOPE_BINS - 1;
    *out++ = hl_log_ratio(bins[0] + bins[1], usual_bins[0] + usual_bins[1]) / 2;
    *out++ = hl_log_ratio(bins[last] + bins[last - 1], usual_bins[last] + usual_bins[last - 1]) / 2;

    const int16_t *t_wave = &shape[HL_T_FROM];
    const hl_wave own_t = hl_wave_of(t_wave, HL_T_LENGTH);
    const hl_wave usual_t = hl_wave_of(&usual->shape[HL_T_FROM], HL_T_LENGTH);
    *out++ = likeness(&own_t, &usual_t);
    *out++ = hl_log_ratio(own_t.spread.size, usual_t.spread.size);
    *out++ = hl_log_ratio(2 * own_t.spread.size, size) / 2;
    const int32_t t_level = t_wave[0] + t_wave[HL_T_LENGTH / 3] - 2 * shape[HL_QRS_FROM - 2];
    *out++ = (int16_t)hl_clamp(2 * HL_Q8_ONE * beat->polarity * t_level / (size + 1),
                               -T_LEVEL_LIMIT, T_LEVEL_LIMIT);
    return out;
}

static int16_t *describe_p_wave(hl_classifier *classifier, const hl_beat *beat,
                                const hl_family *family, const hl_family *usual, int16_t *out) {
    HL_WORD_ALIGNED int16_t slopes[4][HL_P_LENGTH];
    const hl_wave own = p_slopes(beat->shape.samples, slopes[0]);
    const hl_wave expected = p_slopes(classifier->late_beats, slopes[1]);
    const hl_wave previous = p_slopes(classifier->previous, slopes[2]);
    const hl_wave of_family = p_slopes(family->shape, slopes[3]);
    const int16_t as_expected = likeness(&own, &expected);
    *out++ = as_expected;
    *out++ = classifier->p_steadiness;
    *out++ = hl_log_ratio(own.spread.size, expected.spread.size);
    *out++ = hl_log_ratio(16 * expected.spread.size, usual->qrs.size) / 2;
    *out++ = likeness(&own, &previous);
    *out++ = likeness(&of_family, &expected);
    *out++ = hl_log_ratio(of_family.spread.size, expected.spread.size);

    if (family == usual) {
        classifier->p_steadiness =
            hl_moving_average(classifier->p_steadiness, as_expected, STEADINESS_MEMORY);
    }
    return out;
}

static int16_t *describe_family(const hl_family *family, const hl_family *usual,
                                const hl_wave *usual_qrs, int16_t *out) {
    const hl_wave qrs = hl_qrs_wave(family->shape, family->qrs);
    *out++ = family == usual ? HL_Q8_ONE : 0;
    *out++ = hl_log_ratio(4 * family->share, usual->share) / 2;
    *out++ = (int16_t)(family->members * HL_Q8_ONE / 8);
    *out++ = 3 * family->earliness;
    *out++ = 3 * family->delay_after;
    *out++ = (int16_t)(4 * (family->sharpness - usual->sharpness));
    *out++ = family == usual ? hl_unlikeness(HL_Q14_ONE) : qrs_distance(&qrs, usual_qrs);
    *out++ = family->distance;
    *out++ = usual->share / (HL_Q14_ONE / (2 * HL_Q8_ONE));
    *out++ = 3 * usual->earliness;
    *out++ = usual->distance;
    return out;
}

static int16_t *describe_neighbours(hl_classifier *classifier, const hl_wave *qrs,
                                    const hl_beat *next, const hl_wave *usual, int16_t *out) {
    const hl_wave previous = hl_qrs_wave(classifier->previous, classifier->previous_qrs);
    const hl_wave following = next == NULL ? *usual : hl_qrs_wave(next->shape.samples, next->qrs);
    const int16_t distance = qrs_distance(qrs, usual);
    *out++ = distance;
    *out++ = classifier->previous_distance;
    *out++ = qrs_distance(&following, usual);
    *out++ = qrs_distance(qrs, &previous);
    *out++ = qrs_distance(qrs, &following);
    *out++ = hl_log_ratio(qrs->spread.size, following.spread.size);
    classifier->previous_distance = distance;
    return out;
}

static void describe_noise(const hl_beat *beat, const hl_beat *next, int16_t *out) {
    *out++ = hl_log_ratio(hl_shape_roughness(&beat->shape), HL_ROUGHNESS_ONE / 64);
    *out++ = beat->doubt / 3;
    *out++ = (int16_t)(hl_min(beat->logit, LOGIT_LIMIT) / 4);
    *out++ = (int16_t)(hl_min(next == NULL ? LOGIT_LIMIT : next->logit, LOGIT_LIMIT) / 4);
    *out++ = beat->whole ? 0 : HL_Q8_ONE;
}

void hl_beat_features(hl_classifier *classifier, const hl_beat *beat, const hl_beat *next,
                      int16_t *out) {
    hl_lateness lateness;
    out = hl_timing_describe(&classifier->timing, beat, &lateness, out);
    const hl_family *family = hl_families_add(classifier->families, beat, lateness);
    const hl_family *usual = hl_families_usual(classifier->families);
    const hl_wave qrs = hl_qrs_wave(beat->shape.samples, beat->qrs);
    const hl_wave usual_qrs = hl_qrs_wave(usual->shape, usual->qrs);
    out = describe_qrs(beat, usual, out);
    out = describe_p_wave(classifier, beat, family, usual, out);
    out = describe_family(family, usual, &usual_qrs, out);
    out = describe_neighbours(classifier, &qrs, next, &usual_qrs, out);
    describe_noise(beat, next, out);

    const int16_t *shape = beat->shape.samples;
    hl_copy(shape, classifier->previous, HL_SHAPE_TO_QRS_END);
    classifier->previous_qrs = beat->qrs;
    if (family == usual && lateness.before >= 0) {
        hl_moving_averages(classifier->late_beats, shape, HL_SHAPE_TO_P_END, LATE_MEMORY);
    }
}
