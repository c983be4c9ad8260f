#include "classify/beat_clusters.h"

#include "morphology/beat_shape.h"
#include "util/vectors.h"

// A beat joins a cluster only if their QRS complexes agree this well in shape and in amplitude.
#define CLUSTER_CORRELATION_MIN (HL_Q14_ONE * 91 / 100)
#define CLUSTER_NORM_RATIO_MAX (HL_Q8_ONE * 2 / 3) // log2 of 1.6

#define CLUSTER_MEMORY 12 // members, in a cluster's moving averages
#define SHARE_MEMORY 96   // beats, in its share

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

const hl_beat_cluster *hl_beat_clusters_add(hl_beat_cluster clusters[HL_BEAT_CLUSTERS],
                                            const hl_beat *beat, hl_rr_ratios rr_ratios) {
    // A tachycardia wins no share, or it would become the dominant cluster if it lasted.
    const bool moves_shares = !beat->in_tachyarrhythmia;
    hl_beat_cluster *rarest = clusters;
    for (hl_beat_cluster *cluster = clusters; cluster < clusters + HL_BEAT_CLUSTERS; cluster++) {
        if (moves_shares) {
            cluster->share -= (int16_t)((cluster->share + SHARE_MEMORY - 1) / SHARE_MEMORY);
        }
        rarest = cluster->share < rarest->share ? cluster : rarest;
    }
    int32_t correlation;
    hl_beat_cluster *cluster = find_cluster(clusters, beat, &correlation);
    if (cluster == NULL) {
        cluster = rarest;
        cluster->members = 0;
        cluster->share = 0;
    }

    cluster->members = hl_saturating_increment(cluster->members, CLUSTER_MEMORY);
    const int32_t memory = cluster->members;
    hl_moving_averages(cluster->shape, beat->shape.samples, HL_SHAPE_TO_T_END, memory);
    cluster->qrs = hl_qrs_stats(cluster->shape);
    if (moves_shares) {
        cluster->share += HL_Q14_ONE / SHARE_MEMORY;
    }
    cluster->prematurity = hl_moving_average(cluster->prematurity, -rr_ratios.before, memory);
    cluster->pause_after = hl_moving_average(cluster->pause_after, rr_ratios.after, memory);
    cluster->sharpness = hl_moving_average(cluster->sharpness, beat->sharpness, memory);
    cluster->distance = hl_moving_average(cluster->distance, hl_log_distance(correlation), memory);
    cluster->polarity = beat->polarity;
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
