// How much of the signal the recorder keeps.
#ifndef HL_RECORDER_LIMITS_H
#define HL_RECORDER_LIMITS_H

#include "heartlock.h"

// Samples that a strip holds before the episode's onset.
#define HL_LEAD_IN (8 * HL_SAMPLE_RATE)

// Samples that a strip holds after the episode's end.
#define HL_LEAD_OUT (4 * HL_SAMPLE_RATE)

// The longest strip, in samples. A longer episode keeps only its beginning.
#define HL_STRIP_LENGTH_MAX (40 * HL_SAMPLE_RATE)

// The most chunks in a strip. Only very noisy signal packs badly enough to reach this first.
#define HL_STRIP_CHUNKS_MAX 48

// A kind's write budget gains one byte in this many samples, which is 7 kB an hour.
#define HL_SAMPLES_PER_BUDGET_BYTE 128

// The largest budget that a kind can accumulate: 40 kB, counted in samples.
#define HL_BUDGET_MAX (40000 * HL_SAMPLES_PER_BUDGET_BYTE)

// The fewest samples between two saves of the counts of dropped episodes.
#define HL_COUNTS_SAVE_INTERVAL (60 * HL_SAMPLE_RATE)

#endif
