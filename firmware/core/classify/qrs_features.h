// Beat features of the QRS that hold whatever its polarity and whichever peak was taken for R, and
// those of a pacemaker's spike.
#ifndef HL_QRS_FEATURES_H
#define HL_QRS_FEATURES_H

#include "classify/beat_feature_index.h"
#include "heartlock.h"

// Writes HL_BEAT_WIDTH and HL_BEAT_WIDTH_VS_DOMINANT.
void hl_qrs_width_features(const hl_beat *beat, const hl_beat_cluster *dominant, int16_t *features);

// Writes HL_BEAT_SPIKE_HEIGHT to HL_BEAT_CLUSTER_SPIKE_PROMINENCE, and adds the beat's spike to the
// averages of its cluster. It reads the ring, because a beat's shape has lost the spike.
void hl_pacing_features(const hl_sample_ring *ring, const hl_beat *beat, hl_beat_cluster *cluster,
                        int16_t *features);

#endif
