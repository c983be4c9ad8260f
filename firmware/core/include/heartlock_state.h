// The layout of the core's state. It is visible only so that callers can allocate it statically;
// every field is private and may change. Include heartlock.h, not this file.
#ifndef HEARTLOCK_STATE_H
#define HEARTLOCK_STATE_H

#include <stdbool.h>
#include <stdint.h>

// All work is done on blocks of this many samples, whatever the caller's chunks are.
#define HL_BLOCK 40
#define HL_HISTORY_BLOCKS 32
#define HL_HISTORY (HL_BLOCK * HL_HISTORY_BLOCKS)

#define HL_ENVELOPE_BLOCK (HL_BLOCK / 2)
#define HL_SMOOTHING_TAPS 12
#define HL_PEAKS_MAX 24
#define HL_LEVEL_BEATS 7

#define HL_SHAPE_LENGTH 80
#define HL_ANOMALY_BEATS 30
#define HL_RHYTHM_RATES 3

#define HL_AUTH_POOL 12
#define HL_INPUTS_MAX 320
#define HL_FEATURES_MAX 400
#define HL_ARENA_MAX 1024

typedef struct {
    int16_t samples[HL_HISTORY]; // microvolts, offset removed
    uint8_t flags[HL_HISTORY_BLOCKS];
    uint32_t now;        // the time of the next sample
    uint16_t head;       // where that sample goes
    uint16_t gap_length; // marks since the last real sample, saturating
    int32_t offset;      // microvolts, Q7
    int32_t last_input;
} hl_history;

typedef struct {
    uint32_t time;
    int16_t height;
} hl_peak;

typedef struct {
    int16_t smoothing[HL_SMOOTHING_TAPS + HL_ENVELOPE_BLOCK];
    int16_t last_filtered;
    int16_t last_height;
    hl_peak rising;              // the highest point of the peak being formed; height 0 for none
    hl_peak queue[HL_PEAKS_MAX]; // undecided peaks, oldest first
    uint8_t count;
} hl_peaks;

typedef struct {
    int16_t heights[HL_LEVEL_BEATS]; // of recent beats, newest first
    int16_t intervals[HL_LEVEL_BEATS];
    uint8_t beats; // how many of those are filled
    int16_t noise;
    hl_peak last_beat;
} hl_detector;

typedef struct {
    int32_t upward, downward; // running evidence for each polarity
    int8_t usual;             // 1 or -1; 0 before the first beat
} hl_polarity;

typedef struct {
    int16_t samples[HL_SHAPE_LENGTH];
    int16_t highest, lowest;
} hl_shape;

typedef struct {
    uint32_t time;
    int8_t polarity;
    bool whole; // no gap or clipping touches it, so it has a shape
    hl_shape shape;
} hl_beat;

typedef struct {
    uint16_t rates[HL_RHYTHM_RATES]; // 1/16 bpm, newest first
    uint8_t count;
    uint8_t threshold;
} hl_rhythm;

typedef struct {
    hl_shape shapes[HL_ANOMALY_BEATS];
    uint32_t times[HL_ANOMALY_BEATS];
    uint8_t count;
    uint8_t gamma;
} hl_anomaly;

struct hl_monitor {
    hl_history history;
    hl_peaks peaks;
    hl_detector detector;
    hl_polarity polarity;
    hl_rhythm rhythm;
    hl_anomaly anomaly;
    uint32_t start;
    bool has_beat;
    hl_beat beat;  // the latest
    bool unbroken; // `beat` exists and no gap has passed since
    bool started;  // the recording has at least one sample
};

struct hl_auth {
    const struct hl_model *model;
    hl_shape shapes[HL_AUTH_POOL]; // beats that wait for the outlier rules
    int16_t inputs[HL_AUTH_POOL][HL_INPUTS_MAX];
    int16_t arena[HL_ARENA_MAX];
    int32_t sums[HL_FEATURES_MAX];
    uint8_t pooled, valid, wanted;
};

#endif
