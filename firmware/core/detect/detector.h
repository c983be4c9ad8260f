// Decides which envelope peaks are beats, and whether the signal is noisy.
//
// A dynamic threshold drops the peaks that are far too low, and twins of recent beats pass. A small
// network judges the others, on their size, shape and timing relative to the wearer's recent beats
// and to the peaks that follow.
#ifndef HL_DETECTOR_H
#define HL_DETECTOR_H

#include "heartlock.h"

// Peaks are judged this many samples late. Seeing what follows a peak takes the place of a
// learning period and of searching back for a missed beat.
#define HL_DETECTOR_LAG (10 * HL_BLOCK)

#define HL_REFRACTORY 50 // 200 ms

// Judges peaks in order of time.
bool hl_detector_judge(hl_monitor *monitor, const hl_peak *peak);

// Samples from `time` to the first queued peak that is probably a beat, or to the last one seen.
int32_t hl_detector_foresee(const hl_recording *recording, uint32_t time);

// Samples since the last beat, saturating.
int32_t hl_detector_silence(const hl_detector *detector, uint32_t time);

// Writes HL_DETECTION_FEATURES values. In detector_features.c.
void hl_detector_features(const hl_recording *recording, const hl_peak *peak, int16_t *out);

#endif
