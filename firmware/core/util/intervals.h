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

// Ventricular beats are a tachycardia at this RR interval or less: 100 bpm, and 5 % for variation.
#define HL_VT_INTERVAL_MAX 158

// The heart rate of `count` intervals that add up to `sum`, in 1/16 bpm. 0 for none.
static inline uint16_t hl_mean_heart_rate(uint32_t count, uint64_t sum) {
    const uint64_t rate = sum == 0 ? 0 : ((uint64_t)HL_RATE_TIMES_INTERVAL * count + sum / 2) / sum;
    return rate > UINT16_MAX ? UINT16_MAX : (uint16_t)rate;
}

// The later of two times that are less than 2^31 samples apart.
static inline uint32_t hl_later_of(uint32_t first, uint32_t second) {
    return (int32_t)(second - first) > 0 ? second : first;
}

#endif
