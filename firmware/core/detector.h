// Decides which envelope peaks are beats, with a threshold that follows the signal.
#ifndef HL_DETECTOR_H
#define HL_DETECTOR_H

#include "heartlock.h"

// Peaks are judged this many samples late. Seeing what follows a peak takes the place of a
// learning period and of searching back for a missed beat.
#define HL_DETECTOR_LAG (10 * HL_BLOCK)

// Judges peaks in order of time. `later` holds the peaks that follow this one.
bool hl_detector_judge(hl_detector *detector, hl_peak peak, const hl_peaks *later);

#endif
