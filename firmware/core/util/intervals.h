// Intervals between beats, in samples.
#ifndef HL_INTERVALS_H
#define HL_INTERVALS_H

#include "heartlock.h"

#define HL_MILLISECONDS_PER_SAMPLE (1000 / HL_SAMPLE_RATE)

// 75 bpm: what the networks' features are relative to, and the guess before any is known.
#define HL_RESTING_INTERVAL 200

// Divided by an interval, this gives the heart rate in 1/16 bpm.
#define HL_RATE_TIMES_INTERVAL (16 * 60 * HL_SAMPLE_RATE)

#endif
