#include "classify/beat_clusters.h"

#include "morphology/beat_shape.h"
#include "util/vectors.h"

// A beat joins a cluster only if their QRS complexes agree this well in shape and in amplitude.
#define CLUSTER_CORRELATION_MIN (HL_Q14_ONE * 91 / 100)
#define CLUSTER_NORM_RATIO_MAX (HL_Q8_ONE * 2 / 3) // log2 of 1.6

#define CLUSTER_MEMORY 12 // members, in a cluster's moving averages
#define SHARE_MEMORY 96   // beats, in its share
#define SHARE_MEMORY_IN_NOISE (8 * SHARE_MEMORY)

// Weights against log2(share) in choosing the dominant cluster.
#define PREMATURITY_WEIGHT 3
#define SHARPNESS_WEIGHT 3

#define DISTANCE_FLOOR (HL_Q14_ONE / 200)    // differences below this are noise
#define DISTANCE_REFERENCE (HL_Q14_ONE / 32) // the cosine distance that maps to 0

int16_t hl_log_distance(int32_t correlation) {
    const int32_t distance = HL_Q14_ONE - correlation + DISTANCE_FLOOR;
    return (int16_t)((hl_log2(distance) - hl_log2(DISTANCE_REFERENCE)) / 2);
}

static hl_beat_cluster *find_cluster(hl_beat_cluster *clusters, const hl_beat *beat,
                                     int32_t *correlation) {
    const hl_wave qrs = hl_qrs_wave(beat->shape.samples, beat->qrs);
    hl_beat_cluster *match = NULL;
    *correlation = CLUSTER_CORRELATION_MIN;
    for (hl_beat_cluster *cluster = clusters; cluster < clusters + HL_BEAT_CLUSTERS; cluster++) {
        if (cluster->members == 0 || !hl_is_within(hl_log_ratio(beat->qrs.norm, cluster->qrs.norm),
                                                   CLUSTER_NORM_RATIO_MAX)) {
            continue;
        }
        const hl_wave cluster_qrs = hl_qrs_wave(cluster->shape, cluster->qrs);
        const int32_t cosine = hl_correlation(&qrs, &cluster_qrs);
        if (cosine > *correlation) {
            *correlation = cosine;
            match = cluster;
        }
    }
    return match;
}

// A tachycardia wins no share, or it would become the dominant cluster if it lasted. Noise wins
// little, so that the first clean beats after it soon dominate.
static void move_shares(hl_beat_cluster *clusters, hl_beat_cluster *winner, const hl_beat *beat) {
    if (beat->in_tachyarrhythmia) {
        return;
    }
    const int32_t memory = beat->noisy ? SHARE_MEMORY_IN_NOISE : SHARE_MEMORY;
    for (hl_beat_cluster *cluster = clusters; cluster < clusters + HL_BEAT_CLUSTERS; cluster++) {
        cluster->share -= (int16_t)((cluster->share + memory - 1) / memory);
    }
    winner->share += (int16_t)(HL_Q14_ONE / memory);
}

void hl_beat_clusters_count(hl_beat_cluster clusters[HL_BEAT_CLUSTERS], hl_beat_cluster *cluster,
                            const hl_beat *beat, const hl_beat_timing *timing) {
    move_shares(clusters, cluster, beat);
    cluster->members = hl_saturating_increment(cluster->members, CLUSTER_MEMORY);
    const int32_t memory = cluster->members;
    cluster->prematurity = hl_moving_average(cluster->prematurity, -timing->before_vs_mean, memory);
    cluster->pause_after = hl_moving_average(cluster->pause_after, timing->after_vs_mean, memory);
    cluster->sharpness = hl_moving_average(cluster->sharpness, beat->sharpness, memory);
    cluster->polarity = beat->polarity;
}

void hl_beat_cluster_learn_shape(hl_beat_cluster *cluster, const hl_beat *beat) {
    hl_moving_averages(cluster->shape, beat->shape.samples, HL_SHAPE_TO_T_END, cluster->members);
    cluster->qrs = hl_qrs_stats(cluster->shape);
}

static hl_beat_cluster *empty_rarest(hl_beat_cluster *clusters) {
    hl_beat_cluster *rarest = clusters;
    for (hl_beat_cluster *cluster = clusters; cluster < clusters + HL_BEAT_CLUSTERS; cluster++) {
        rarest = cluster->share < rarest->share ? cluster : rarest;
    }
    rarest->members = 0;
    rarest->share = 0;
    return rarest;
}

hl_beat_cluster *hl_beat_clusters_add(hl_beat_cluster clusters[HL_BEAT_CLUSTERS],
                                      const hl_beat *beat, const hl_beat_timing *timing) {
    int32_t correlation;
    hl_beat_cluster *cluster = find_cluster(clusters, beat, &correlation);
    cluster = cluster == NULL ? empty_rarest(clusters) : cluster;
    hl_beat_clusters_count(clusters, cluster, beat, timing);
    hl_beat_cluster_learn_shape(cluster, beat);
    cluster->distance =
        hl_moving_average(cluster->distance, hl_log_distance(correlation), cluster->members);
    return cluster;
}

const hl_beat_cluster *hl_beat_clusters_dominant(const hl_beat_cluster clusters[HL_BEAT_CLUSTERS]) {
    const hl_beat_cluster *dominant = clusters;
    int32_t best_score = INT32_MIN;
    for (const hl_beat_cluster *cluster = clusters; cluster < clusters + HL_BEAT_CLUSTERS;
         cluster++) {
        if (cluster->members == 0) {
            continue;
        }
        // Do not reward late beats, or escape beats become the dominant cluster.
        const int32_t score = hl_log2(cluster->share) + SHARPNESS_WEIGHT * cluster->sharpness -
                              PREMATURITY_WEIGHT * hl_max(cluster->prematurity, 0);
        if (score > best_score) {
            best_score = score;
            dominant = cluster;
        }
    }
    return dominant;
}
