// Candidate beats: the peaks of the QRS envelope. This is the only filtering done on every sample.
//
// The envelope is the band-passed signal, differentiated, rectified and smoothed, at half the
// sample rate. Rectifying makes it independent of polarity.
#ifndef HL_QRS_CANDIDATES_H
#define HL_QRS_CANDIDATES_H

#include "heartlock.h"

#define HL_ENVELOPE_LAG 31 // samples by which the envelope lags the ring
#define HL_REFRACTORY 50   // the fewest samples between two beats (200 ms)

// Writes the envelope of the block that has just ended: the mean absolute slope, in microvolts per
// 16 ms.
void hl_qrs_candidates_envelope(hl_qrs_candidates *candidates, const hl_sample_ring *ring,
                                int16_t envelope[HL_ENVELOPE_BLOCK]);

// Computes the envelope of the block that has just ended, and queues the peaks that are now
// confirmed. `beat_level` is the height of recent beats. Returns the block's highest envelope
// value.
int32_t hl_qrs_candidates_find(hl_qrs_candidates *candidates, const hl_sample_ring *ring,
                               int32_t beat_level);

// The adaptive threshold on envelope height. It is low, because its only purpose is to save running
// the network on most P and T waves.
static inline bool hl_may_be_beat(int32_t height, int32_t beat_level) {
    const int32_t level_per_threshold = 7;
    return height * level_per_threshold >= beat_level;
}

// The queued candidate at `index`, where 0 is the oldest.
static inline const hl_qrs_candidate *hl_qrs_candidates_at(const hl_qrs_candidates *candidates,
                                                           size_t index) {
    return &candidates->queue[(candidates->first + index) % HL_QRS_CANDIDATES_MAX];
}

// Removes and returns the oldest candidate if its time is before `horizon`, and otherwise returns
// null. The pointer is valid until the next block.
const hl_qrs_candidate *hl_qrs_candidates_take(hl_qrs_candidates *candidates, uint32_t horizon);

// The envelope height of the highest queued candidate, or 0 if there is none.
int32_t hl_qrs_candidates_highest(const hl_qrs_candidates *candidates);

#endif
