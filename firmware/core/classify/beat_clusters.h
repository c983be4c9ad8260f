// Clusters beats online by QRS morphology, and finds the wearer's dominant cluster without labels.
#ifndef HL_BEAT_CLUSTERS_H
#define HL_BEAT_CLUSTERS_H

#include "classify/rr_features.h"
#include "heartlock.h"

// Adds the beat to the best matching cluster or, with no match, replaces the rarest cluster by a
// new one. Returns the beat's cluster.
hl_beat_cluster *hl_beat_clusters_add(hl_beat_cluster clusters[HL_BEAT_CLUSTERS],
                                      const hl_beat *beat, const hl_beat_timing *timing);

// Counts a beat that is known to match `cluster`, and leaves that cluster's shape as it is.
void hl_beat_clusters_count(hl_beat_cluster clusters[HL_BEAT_CLUSTERS], hl_beat_cluster *cluster,
                            const hl_beat *beat, const hl_beat_timing *timing);

// Moves the cluster's shape towards that of a beat that has been counted in it.
void hl_beat_cluster_learn_shape(hl_beat_cluster *cluster, const hl_beat *beat);

// The cluster most likely to hold normally conducted beats: common, sharp and not premature.
const hl_beat_cluster *hl_beat_clusters_dominant(const hl_beat_cluster clusters[HL_BEAT_CLUSTERS]);

// Turns a correlation, Q14, into log2(32 * cosine distance) / 2, Q8: about -1 for identical waves,
// and 2 for dissimilar ones.
int16_t hl_log_distance(int32_t correlation);

#endif
