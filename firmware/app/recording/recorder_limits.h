// How much of the signal the recorder keeps, and how often it and the diary may write.
#ifndef HL_RECORDER_LIMITS_H
#define HL_RECORDER_LIMITS_H

#include "heartlock.h"

// Samples that a strip holds before the episode's onset.
#define HL_LEAD_IN (8 * HL_SAMPLE_RATE)

// Samples that a strip holds after the episode's end.
#define HL_LEAD_OUT (4 * HL_SAMPLE_RATE)

// The longest strip, in samples. A longer episode keeps only its beginning.
#define HL_STRIP_LENGTH_MAX (40 * HL_SAMPLE_RATE)

// The most chunks in a strip, which only a large or noisy signal reaches first. It is low enough
// that the worst strips of all kinds can always be kept together.
#define HL_STRIP_CHUNKS_MAX 29

// Samples that a strip holds before and after a press of the button.
#define HL_BUTTON_LEAD_IN (20 * HL_SAMPLE_RATE)
#define HL_BUTTON_LEAD_OUT (10 * HL_SAMPLE_RATE)

// The button's budget is this many times a kind's, and grows as much faster.
#define HL_BUTTON_BUDGETS 4

// A kind's write budget gains one byte in this many samples, which is 7 kB an hour. In the rhythm
// log it grows more slowly, in proportion to the free share, because the kept strips are copied.
#define HL_SAMPLES_PER_BUDGET_BYTE 128

// The largest budget that a kind can accumulate: 40 kB, counted in samples.
#define HL_BUDGET_MAX (40000 * HL_SAMPLES_PER_BUDGET_BYTE)

// The fewest samples between two saves of the counts of dropped episodes.
#define HL_COUNTS_SAVE_INTERVAL (5 * 60 * HL_SAMPLE_RATE)

// A kind's progress may be saved 16 times at once, and then once in two minutes.
#define HL_PROGRESS_COST (2 * 60 * HL_SAMPLE_RATE)
#define HL_PROGRESS_CREDIT_MAX (16 * HL_PROGRESS_COST)

// The button is logged 100 times at once, and then twice an hour. So a faulty button cannot shorten
// the trend, whose log it shares.
#define HL_PRESS_COST (30 * 60 * HL_SAMPLE_RATE)
#define HL_PRESS_CREDIT_MAX (100 * HL_PRESS_COST)

#endif
