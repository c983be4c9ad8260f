// Candidate beats: the peaks of the QRS envelope. This is the only filtering done on every sample.
//
// The envelope is the band-passed signal, differentiated, rectified and smoothed, at half the
// sample rate. Rectifying makes it blind to polarity.
#ifndef HL_QRS_CANDIDATES_H
#define HL_QRS_CANDIDATES_H

#include "heartlock.h"

// The envelope of the block that has just ended; it lags the history by HL_ENVELOPE_LAG samples.
#define HL_ENVELOPE_LAG 31
void hl_peaks_envelope(hl_peaks *peaks, const hl_sample_ring *history,
                       int16_t envelope[HL_ENVELOPE_BLOCK]);

// Queues the peaks that the block that has just ended completes. Returns its highest envelope.
int32_t hl_peaks_find(hl_peaks *peaks, const hl_sample_ring *history, int32_t beat_level);

// The dynamic threshold. It is low: it only spares the network most P and T waves.
static inline bool hl_may_be_beat(int32_t height, int32_t beat_level) {
    const int32_t level_per_threshold = 7;
    return height * level_per_threshold >= beat_level;
}

// The queued peaks, oldest first.
static inline const hl_peak *hl_peaks_at(const hl_peaks *peaks, size_t index) {
    return &peaks->queue[(peaks->first + index) % HL_PEAKS_MAX];
}

// Takes the oldest peak off the queue, if it lies before `horizon`. It is valid for this block.
const hl_peak *hl_peaks_take(hl_peaks *peaks, uint32_t horizon);

// The height of the highest queued peak, or 0.
int32_t hl_peaks_highest(const hl_peaks *peaks);

#endif
