#include "classify/beat_clusters.h"

#include "morphology/r_peak.h"
#include "util/vectors.h"

#define CORRELATION_MIN (HL_Q14_ONE * 91 / 100)
#define SIZE_RATIO_MAX (HL_Q8_ONE * 2 / 3) // log2 of 1.6

#define MEMORY 12
#define SHARE_MEMORY 96

#define EARLINESS_WEIGHT 3
#define SHARPNESS_WEIGHT 3

int16_t hl_unlikeness(int32_t correlation) {
    const int32_t noise_floor = HL_Q14_ONE / 200;
    return (int16_t)((hl_log2(HL_Q14_ONE - correlation + noise_floor) - hl_log2(HL_Q14_ONE / 32)) /
                     2);
}

static hl_family *find_match(hl_family *families, const hl_beat *beat, int32_t *correlation) {
    const hl_wave qrs = hl_qrs_wave(beat->shape.samples, beat->qrs);
    hl_family *match = NULL;
    *correlation = CORRELATION_MIN;
    for (hl_family *family = families; family < families + HL_FAMILIES; family++) {
        if (family->members == 0 ||
            !hl_is_within(hl_log_ratio(beat->qrs.size, family->qrs.size), SIZE_RATIO_MAX)) {
            continue;
        }
        const hl_wave theirs = hl_qrs_wave(family->shape, family->qrs);
        const int32_t cosine = hl_correlation(&qrs, &theirs);
        if (cosine > *correlation) {
            *correlation = cosine;
            match = family;
        }
    }
    return match;
}

const hl_family *hl_families_add(hl_family families[HL_FAMILIES], const hl_beat *beat,
                                 hl_lateness lateness) {
    hl_family *rarest = families;
    for (hl_family *family = families; family < families + HL_FAMILIES; family++) {
        family->share -= (int16_t)((family->share + SHARE_MEMORY - 1) / SHARE_MEMORY);
        rarest = family->share < rarest->share ? family : rarest;
    }
    int32_t correlation;
    hl_family *family = find_match(families, beat, &correlation);
    if (family == NULL) {
        family = rarest;
        family->members = 0;
        family->share = 0;
    }

    family->members = hl_saturating_increment(family->members, MEMORY);
    const int32_t memory = family->members;
    hl_moving_averages(family->shape, beat->shape.samples, HL_SHAPE_TO_T_END, memory);
    family->qrs = hl_qrs_spread(family->shape);
    family->share += HL_Q14_ONE / SHARE_MEMORY;
    family->earliness = hl_moving_average(family->earliness, -lateness.before, memory);
    family->delay_after = hl_moving_average(family->delay_after, lateness.after, memory);
    family->sharpness = hl_moving_average(family->sharpness, beat->sharpness, memory);
    family->distance = hl_moving_average(family->distance, hl_unlikeness(correlation), memory);
    family->polarity = beat->polarity;
    return family;
}

const hl_family *hl_families_usual(const hl_family families[HL_FAMILIES]) {
    const hl_family *usual = families;
    int32_t best_merit = INT32_MIN;
    for (const hl_family *family = families; family < families + HL_FAMILIES; family++) {
        if (family->members == 0) {
            continue;
        }
        // Being late is no merit, or escape beats would win.
        const int32_t merit = hl_log2(family->share) + SHARPNESS_WEIGHT * family->sharpness -
                              EARLINESS_WEIGHT * hl_max(family->earliness, 0);
        if (merit > best_merit) {
            best_merit = merit;
            usual = family;
        }
    }
    return usual;
}
