// How much of the signal the recorder keeps.
#ifndef HL_RECORDER_LIMITS_H
#define HL_RECORDER_LIMITS_H

#include "heartlock.h"

// In samples. A strip runs from before the onset to after the end, or for as long as it may.
#define HL_LEAD_IN (8 * HL_SAMPLE_RATE)
#define HL_LEAD_OUT (4 * HL_SAMPLE_RATE)
#define HL_STRIP_LENGTH_MAX (40 * HL_SAMPLE_RATE)

// Only wild noise packs so badly that this ends a strip first.
#define HL_STRIP_CHUNKS_MAX 48

// Each kind earns a byte in this many sample periods, 7 kB an hour, and saves up to a limit.
#define HL_SAMPLES_PER_BUDGET_BYTE 128
#define HL_BUDGET_MAX (40000 * HL_SAMPLES_PER_BUDGET_BYTE)

// Counts of dropped episodes are saved no more often than this.
#define HL_COUNTS_SAVE_INTERVAL (60 * HL_SAMPLE_RATE)

#endif
