#include "classify/beat_features.h"

#include "classify/atrial_run.h"
#include "classify/beat_clusters.h"
#include "classify/qrs_features.h"
#include "morphology/beat_shape.h"
#include "util/vectors.h"

#define SLOPE_BIN_LENGTH 4 // values of the shape
#define DETECTION_LOGIT_LIMIT (8 * HL_Q8_ONE)
#define ST_LEVEL_LIMIT (4 * HL_Q8_ONE)
#define SINUS_P_MEMORY 8 // beats
#define P_STABILITY_MEMORY 12
#define RECENT_P_MEMORY 4
#define EARLY_SHARE_MEMORY 48
#define EARLY_PERCENT 85         // of the baseline RR interval
#define USUAL_BEATS_PER_UPDATE 4 // of the dominant shape
#define REPEATS_MAX 32
#define CLEAN_BEATS_MAX 64
#define WHOLE_LENGTH 64 // values of the shape: as many as a correlation takes

static int16_t qrs_distance(const hl_wave *a, const hl_wave *b) {
    return hl_log_distance(hl_correlation(a, b));
}

// Twice the correlation, Q8.
static int16_t correlation_feature(const hl_wave *a, const hl_wave *b) {
    return hl_correlation(a, b) / (HL_Q14_ONE / (2 * HL_Q8_ONE));
}

// The P wave's slopes over 16 ms, which baseline wander and the previous T wave hardly affect.
static hl_wave p_slopes(const int16_t *shape, int16_t slopes[HL_P_LENGTH]) {
    const hl_simd16 *pairs = hl_simd16_array(&shape[HL_P_FROM - 2]);
    for (size_t i = 0; i < HL_P_LENGTH / 2; i++) {
        hl_simd16_array(slopes)[i] = hl_simd16_sub_sat(pairs[i + 1], pairs[i]);
    }
    return hl_wave_of(slopes, HL_P_LENGTH);
}

// Writes the total absolute slope in each 32 ms of the QRS. Returns their sum, at least 1.
static int32_t slope_profile(const int16_t *shape, int32_t bins[HL_SLOPE_BINS]) {
    const int16_t *at = &shape[HL_QRS_FROM - 2];
    int32_t total = 1;
    for (size_t bin = 0; bin < HL_SLOPE_BINS; bin++) {
        bins[bin] = 0;
        for (size_t i = 0; i < SLOPE_BIN_LENGTH; i += 2, at += 2) {
            bins[bin] = hl_simd16_accumulate(
                hl_simd16_abs_diff(hl_simd16_load(&at[1]), hl_simd16_load(at)), bins[bin]);
        }
        total += bins[bin];
    }
    return total;
}

static void describe_qrs_and_t_wave(const hl_beat *beat, const hl_beat_cluster *dominant,
                                    int16_t *features) {
    const int16_t *shape = beat->shape.samples;
    const int32_t norm = beat->qrs.norm;
    int32_t bins[HL_SLOPE_BINS], dominant_bins[HL_SLOPE_BINS];
    const int32_t total = slope_profile(shape, bins);
    const int32_t dominant_total = slope_profile(dominant->shape, dominant_bins);
    features[HL_BEAT_QRS_NORM_VS_DOMINANT] = 2 * hl_log_ratio(norm, dominant->qrs.norm);
    features[HL_BEAT_QRS_SLOPE_VS_DOMINANT] = 2 * hl_log_ratio(total, dominant_total);
    features[HL_BEAT_QRS_SLOPE_VS_NORM] = 2 * hl_log_ratio(total, 2 * norm);
    features[HL_BEAT_SHARPNESS] = 2 * beat->sharpness;
    features[HL_BEAT_SHARPNESS_VS_DOMINANT] =
        (int16_t)(4 * (beat->sharpness - dominant->sharpness));
    features[HL_BEAT_TEMPLATE_DISTANCE] =
        hl_log_distance(beat->template_correlation * (HL_Q14_ONE / HL_Q8_ONE));
    features[HL_BEAT_IS_INVERTED] = beat->polarity == dominant->polarity ? 0 : HL_Q8_ONE;
    for (size_t bin = 0; bin < HL_SLOPE_BINS; bin++) {
        features[HL_BEAT_SLOPE_PROFILE + bin] = (int16_t)(4 * HL_Q8_ONE * bins[bin] / total);
    }
    const size_t last = HL_SLOPE_BINS - 1;
    features[HL_BEAT_QRS_ONSET_SLOPE] =
        hl_log_ratio(bins[0] + bins[1], dominant_bins[0] + dominant_bins[1]) / 2;
    features[HL_BEAT_QRS_END_SLOPE] =
        hl_log_ratio(bins[last] + bins[last - 1], dominant_bins[last] + dominant_bins[last - 1]) /
        2;

    const int16_t *t_wave = &shape[HL_T_FROM];
    const hl_wave own_t = hl_wave_of(t_wave, HL_T_LENGTH);
    const hl_wave dominant_t = hl_wave_of(&dominant->shape[HL_T_FROM], HL_T_LENGTH);
    features[HL_BEAT_T_CORRELATION] = correlation_feature(&own_t, &dominant_t);
    features[HL_BEAT_T_NORM_VS_DOMINANT] = hl_log_ratio(own_t.stats.norm, dominant_t.stats.norm);
    features[HL_BEAT_T_NORM_VS_QRS] = hl_log_ratio(2 * own_t.stats.norm, norm) / 2;
    const int32_t st_level = t_wave[0] + t_wave[HL_T_LENGTH / 3] - 2 * shape[HL_QRS_FROM - 2];
    features[HL_BEAT_ST_LEVEL] = (int16_t)hl_clamp(
        2 * HL_Q8_ONE * beat->polarity * st_level / (norm + 1), -ST_LEVEL_LIMIT, ST_LEVEL_LIMIT);
}

static void describe_p_wave(hl_classifier *classifier, const hl_beat *beat,
                            const hl_beat_cluster *cluster, const hl_beat_cluster *dominant,
                            int16_t *features) {
    HL_WORD_ALIGNED int16_t slopes[4][HL_P_LENGTH];
    const hl_wave own = p_slopes(beat->shape.samples, slopes[0]);
    const hl_wave sinus = p_slopes(classifier->sinus_p_wave, slopes[1]);
    const hl_wave previous = p_slopes(classifier->previous, slopes[2]);
    const hl_wave of_cluster = p_slopes(cluster->shape, slopes[3]);
    const int16_t sinus_correlation = correlation_feature(&own, &sinus);
    features[HL_BEAT_P_CORRELATION] = sinus_correlation;
    features[HL_BEAT_P_STABILITY] = classifier->p_stability;
    features[HL_BEAT_P_NORM_VS_SINUS] = hl_log_ratio(own.stats.norm, sinus.stats.norm);
    features[HL_BEAT_SINUS_P_VS_QRS] = hl_log_ratio(16 * sinus.stats.norm, dominant->qrs.norm) / 2;
    features[HL_BEAT_P_PREVIOUS_CORRELATION] = correlation_feature(&own, &previous);
    features[HL_BEAT_CLUSTER_P_CORRELATION] = correlation_feature(&of_cluster, &sinus);
    features[HL_BEAT_CLUSTER_P_NORM_VS_SINUS] =
        hl_log_ratio(of_cluster.stats.norm, sinus.stats.norm);

    if (cluster == dominant) {
        classifier->p_stability =
            hl_moving_average(classifier->p_stability, sinus_correlation, P_STABILITY_MEMORY);
    }
}

static void describe_cluster(const hl_beat_cluster *cluster, const hl_beat_cluster *dominant,
                             const hl_wave *dominant_qrs, int16_t *features) {
    const hl_wave qrs = hl_qrs_wave(cluster->shape, cluster->qrs);
    features[HL_BEAT_CLUSTER_IS_DOMINANT] = cluster == dominant ? HL_Q8_ONE : 0;
    features[HL_BEAT_CLUSTER_SHARE] = hl_log_ratio(4 * cluster->share, dominant->share) / 2;
    features[HL_BEAT_CLUSTER_MEMBERS] = (int16_t)(cluster->members * HL_Q8_ONE / 8);
    features[HL_BEAT_CLUSTER_PREMATURITY] = 3 * cluster->prematurity;
    features[HL_BEAT_CLUSTER_PAUSE_AFTER] = 3 * cluster->pause_after;
    features[HL_BEAT_CLUSTER_SHARPNESS] = (int16_t)(4 * (cluster->sharpness - dominant->sharpness));
    features[HL_BEAT_CLUSTER_TO_DOMINANT] =
        cluster == dominant ? hl_log_distance(HL_Q14_ONE) : qrs_distance(&qrs, dominant_qrs);
    features[HL_BEAT_CLUSTER_SCATTER] = cluster->distance;
    features[HL_BEAT_DOMINANT_SHARE] = dominant->share / (HL_Q14_ONE / (2 * HL_Q8_ONE));
    features[HL_BEAT_DOMINANT_PREMATURITY] = 3 * dominant->prematurity;
    features[HL_BEAT_DOMINANT_SCATTER] = dominant->distance;
}

static void describe_neighbours(hl_classifier *classifier, const hl_wave *qrs, const hl_beat *next,
                                const hl_wave *dominant, int16_t *features) {
    const hl_wave previous = hl_qrs_wave(classifier->previous, classifier->previous_qrs);
    const hl_wave following =
        next == NULL ? *dominant : hl_qrs_wave(next->shape.samples, next->qrs);
    const int16_t distance = qrs_distance(qrs, dominant);
    features[HL_BEAT_TO_DOMINANT] = distance;
    features[HL_BEAT_PREVIOUS_TO_DOMINANT] = classifier->previous_distance;
    features[HL_BEAT_NEXT_TO_DOMINANT] = qrs_distance(&following, dominant);
    features[HL_BEAT_TO_PREVIOUS] = qrs_distance(qrs, &previous);
    features[HL_BEAT_TO_NEXT] = qrs_distance(qrs, &following);
    features[HL_BEAT_QRS_NORM_VS_NEXT] = hl_log_ratio(qrs->stats.norm, following.stats.norm);
    classifier->previous_distance = distance;
}

static void describe_noise(const hl_beat *beat, const hl_beat *next, int16_t *features) {
    features[HL_BEAT_ROUGHNESS] =
        hl_log_ratio(hl_beat_shape_roughness(&beat->shape), HL_ROUGHNESS_ONE / 64);
    features[HL_BEAT_NOISE_LOGIT] = beat->noise_logit / 3;
    features[HL_BEAT_DETECTION_LOGIT] =
        (int16_t)(hl_min(beat->detection_logit, DETECTION_LOGIT_LIMIT) / 4);
    features[HL_BEAT_NEXT_DETECTION_LOGIT] =
        (int16_t)(hl_min(next == NULL ? DETECTION_LOGIT_LIMIT : next->detection_logit,
                         DETECTION_LOGIT_LIMIT) /
                  4);
    features[HL_BEAT_IS_DAMAGED] = beat->intact ? 0 : HL_Q8_ONE;
}

static void describe_context(const hl_classifier *classifier, const hl_beat *beat,
                             const hl_beat_cluster *cluster, const hl_beat_cluster *dominant,
                             int16_t *features) {
    const hl_wave qrs = hl_qrs_wave(beat->shape.samples, beat->qrs);
    const hl_wave dominant_qrs = hl_qrs_wave(dominant->shape, dominant->qrs);
    features[HL_BEAT_TO_INVERTED_DOMINANT] = hl_log_distance(-hl_correlation(&qrs, &dominant_qrs));

    const size_t from = HL_SHAPE_TO_T_END - WHOLE_LENGTH;
    const hl_wave whole = hl_wave_of(&beat->shape.samples[from], WHOLE_LENGTH);
    const hl_wave dominant_whole = hl_wave_of(&dominant->shape[from], WHOLE_LENGTH);
    features[HL_BEAT_WHOLE_TO_DOMINANT] = hl_log_distance(hl_correlation(&whole, &dominant_whole));

    const hl_wave t_wave = hl_wave_of(&cluster->shape[HL_T_FROM], HL_T_LENGTH);
    const hl_wave dominant_t = hl_wave_of(&dominant->shape[HL_T_FROM], HL_T_LENGTH);
    features[HL_BEAT_CLUSTER_T_CORRELATION] = correlation_feature(&t_wave, &dominant_t);
    features[HL_BEAT_CLUSTER_NORM_VS_DOMINANT] =
        hl_log_ratio(cluster->qrs.norm, dominant->qrs.norm);
    features[HL_BEAT_CLUSTER_REPEATS] = (int16_t)(hl_log2(classifier->repeats + 1) / 2);
    features[HL_BEAT_CLEAN_BEATS] = (int16_t)(hl_log2(classifier->clean_beats + 1) / 3);
    features[HL_BEAT_RECENT_P_CORRELATION] = classifier->recent_p_correlation;
    features[HL_BEAT_EARLY_SHARE] = classifier->early_share / (HL_Q14_ONE / (4 * HL_Q8_ONE));
}

// Counts a beat that has joined the cluster with this index.
static void count_beat(hl_classifier *classifier, const hl_beat *beat, uint8_t cluster) {
    const bool repeats = cluster == classifier->latest && classifier->clusters[cluster].members > 1;
    classifier->repeats = repeats ? hl_saturating_increment(classifier->repeats, REPEATS_MAX) : 0;
    classifier->latest = cluster;
    classifier->clean_beats =
        beat->noisy ? 0 : hl_saturating_increment(classifier->clean_beats, CLEAN_BEATS_MAX);
}

static void remember_beat(hl_classifier *classifier, const hl_beat *beat,
                          const hl_beat_timing *timing, int16_t p_correlation) {
    const bool is_dominant = classifier->latest == classifier->dominant;
    const bool is_early =
        100 * HL_RR_MEAN_ONE * timing->before < EARLY_PERCENT * classifier->rr.baseline;
    classifier->early_share = hl_moving_average(
        classifier->early_share, is_dominant && is_early ? HL_Q14_ONE : 0, EARLY_SHARE_MEMORY);
    classifier->recent_p_correlation =
        hl_moving_average(classifier->recent_p_correlation, p_correlation, RECENT_P_MEMORY);
    classifier->previous_qrs = beat->qrs;
    hl_copy(beat->shape.samples, classifier->previous, HL_SHAPE_TO_QRS_END);
    if (is_dominant && timing->before_vs_mean >= 0 && classifier->run.beats == 0) {
        hl_moving_averages(classifier->sinus_p_wave, beat->shape.samples, HL_SHAPE_TO_P_END,
                           SINUS_P_MEMORY);
    }
}

void hl_beat_features(hl_recording *recording, const hl_beat *next, const hl_beat_timing *timing,
                      size_t count, int16_t *features) {
    hl_classifier *classifier = &recording->classifier;
    const hl_beat *beat = &recording->beat;
    hl_beat_cluster *cluster = hl_beat_clusters_add(classifier->clusters, beat, timing);
    const hl_beat_cluster *dominant = hl_beat_clusters_dominant(classifier->clusters);
    if (dominant != &classifier->clusters[classifier->dominant] || dominant->members == 1) {
        classifier->dominant = (uint8_t)(dominant - classifier->clusters);
        classifier->usual.reuses_left = 0;
    }
    count_beat(classifier, beat, (uint8_t)(cluster - classifier->clusters));

    const hl_wave qrs = hl_qrs_wave(beat->shape.samples, beat->qrs);
    const hl_wave dominant_qrs = hl_qrs_wave(dominant->shape, dominant->qrs);
    hl_rr_features(&classifier->rr, timing, features);
    describe_qrs_and_t_wave(beat, dominant, features);
    describe_p_wave(classifier, beat, cluster, dominant, features);
    describe_cluster(cluster, dominant, &dominant_qrs, features);
    describe_neighbours(classifier, &qrs, next, &dominant_qrs, features);
    describe_noise(beat, next, features);
    if (count > HL_BEAT_FEATURES_BASIC) {
        hl_atrial_run_features(&classifier->run, timing, features);
        hl_rr_variability_features(&classifier->rr, timing, features);
        hl_qrs_width_features(beat, dominant, features);
        hl_pacing_features(&recording->ring, beat, cluster, features);
        describe_context(classifier, beat, cluster, dominant, features);
    }
    remember_beat(classifier, beat, timing, features[HL_BEAT_P_CORRELATION]);
}

void hl_beat_features_skip(hl_classifier *classifier, const hl_beat *beat,
                           const hl_beat_timing *timing) {
    hl_beat_cluster *dominant = &classifier->clusters[classifier->dominant];
    hl_beat_clusters_count(classifier->clusters, dominant, beat, timing);
    if (classifier->usual.reuses_left % USUAL_BEATS_PER_UPDATE == 0) {
        hl_beat_cluster_learn_shape(dominant, beat);
    }
    count_beat(classifier, beat, classifier->dominant);
    classifier->previous_distance = dominant->distance;
    remember_beat(classifier, beat, timing, classifier->p_stability);
}
