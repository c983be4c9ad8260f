// Candidate beats: the peaks of the QRS envelope. This is the only filtering done on every sample.
//
// The envelope is the band-passed signal, differentiated, rectified and smoothed, at half the
// sample rate. Rectifying makes it blind to polarity.
#ifndef HL_PEAKS_H
#define HL_PEAKS_H

#include "heartlock.h"

// The envelope of the block that has just ended; it lags the history by HL_ENVELOPE_LAG samples.
#define HL_ENVELOPE_LAG 31
void hl_peaks_envelope(hl_peaks *peaks, const hl_history *history,
                       int16_t envelope[HL_ENVELOPE_BLOCK]);

// Queues the peaks that the block that has just ended completes.
void hl_peaks_find(hl_peaks *peaks, const hl_history *history);

// Takes the oldest peak off the queue, if it lies before `horizon`.
bool hl_peaks_take(hl_peaks *peaks, uint32_t horizon, hl_peak *peak);

#endif
