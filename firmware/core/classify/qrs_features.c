#include "classify/qrs_features.h"

#include "dsp/sample_ring.h"
#include "morphology/beat_shape.h"

// A spike is sought from 160 ms before R to 40 ms after it: it may itself have been taken for R.
#define SPIKE_FROM 42 // samples before R
#define SPIKE_SAMPLES 52
#define SPIKE_NOISE_FLOOR 4 // microvolts

// Even, so that both waves stay word-aligned. One step is 8 ms.
static const uint8_t width_lags[HL_WIDTH_LAGS] = {2, 4, 6};

// The correlation of the QRS with itself `lag` values later, Q8: higher for a wider QRS. The QRS's
// own statistics serve for the later wave too, which holds nearly the same values.
static int32_t autocorrelation(const int16_t *shape, hl_wave_stats stats, size_t lag) {
    const hl_wave qrs = hl_qrs_wave(shape, stats);
    const hl_wave later = hl_qrs_wave(&shape[lag], stats);
    return hl_correlation(&qrs, &later) / (HL_Q14_ONE / HL_Q8_ONE);
}

void hl_qrs_width_features(const hl_beat *beat, const hl_beat_cluster *dominant,
                           int16_t *features) {
    HL_UNROLL(1)
    for (size_t i = 0; i < HL_WIDTH_LAGS; i++) {
        const int32_t own = autocorrelation(beat->shape.samples, beat->qrs, width_lags[i]);
        const int32_t usual = autocorrelation(dominant->shape, dominant->qrs, width_lags[i]);
        features[HL_BEAT_WIDTH + i] = (int16_t)(2 * own);
        features[HL_BEAT_WIDTH_VS_DOMINANT + i] = (int16_t)(3 * (own - usual));
    }
}

void hl_pacing_features(const hl_sample_ring *ring, const hl_beat *beat, hl_beat_cluster *cluster,
                        int16_t *features) {
    int16_t spare[SPIKE_SAMPLES];
    const int16_t *raw = hl_sample_ring_view(ring, beat->time - SPIKE_FROM, SPIKE_SAMPLES, spare);

    // The third difference passes a spike, and hardly any of a QRS.
    int32_t highest = 0, sum = 0;
    HL_UNROLL(4)
    for (size_t i = 3; i < SPIKE_SAMPLES; i++) {
        const int32_t size = hl_abs(raw[i] - raw[i - 3] - 3 * (raw[i - 1] - raw[i - 2]));
        highest = hl_max(highest, size);
        sum += size;
    }
    const int16_t height = hl_log_ratio(8 * highest, beat->qrs.norm) / 2;
    const int16_t prominence = hl_log_ratio(highest, 4 * sum / SPIKE_SAMPLES + SPIKE_NOISE_FLOOR);
    cluster->spike_height = hl_moving_average(cluster->spike_height, height, cluster->members);
    cluster->spike_prominence =
        hl_moving_average(cluster->spike_prominence, prominence, cluster->members);
    features[HL_BEAT_SPIKE_HEIGHT] = height;
    features[HL_BEAT_SPIKE_PROMINENCE] = 2 * prominence;
    features[HL_BEAT_CLUSTER_SPIKE_HEIGHT] = cluster->spike_height;
    features[HL_BEAT_CLUSTER_SPIKE_PROMINENCE] = 2 * cluster->spike_prominence;
}
