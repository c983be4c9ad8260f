// RR intervals, which count samples, and heart rates.
#ifndef HL_INTERVALS_H
#define HL_INTERVALS_H

#include "heartlock.h"

// Conversions from and to clock time.
#define HL_MILLISECONDS_PER_SAMPLE (1000 / HL_SAMPLE_RATE)
#define HL_SAMPLES_PER_MINUTE (60 * HL_SAMPLE_RATE)

// The RR interval at 75 bpm. Features are relative to it, and it is assumed until one is measured.
#define HL_RESTING_INTERVAL 200

// Heart rates count 1/16 bpm.
#define HL_RATE_PER_BPM 16

// Divided by an interval, this gives the heart rate in 1/16 bpm.
#define HL_RATE_TIMES_INTERVAL (HL_RATE_PER_BPM * HL_SAMPLES_PER_MINUTE)

#endif
