// Atrial fibrillation: a network judges the last 32 beats, on their irregularity and on whether a
// P wave comes before each.
#ifndef HL_AF_H
#define HL_AF_H

#include "heartlock.h"
#include "rhythm/event_sink.h"

// Takes the recording's latest beat.
void hl_af_add(hl_monitor *monitor, const hl_event_sink *to);

// Lets time pass. An episode rides out a few seconds without a trusted beat, but no more.
void hl_af_wait(hl_monitor *monitor, uint32_t now, const hl_event_sink *to);

// Decides on the beats that there are, and forgets them.
void hl_af_close(hl_monitor *monitor, const hl_event_sink *to);

// The window's beats, oldest first.
static inline const hl_af_beat *hl_af_beat_at(const hl_af *af, size_t index) {
    return &af->beats[(index + af->next + HL_AF_BEATS - af->count) % HL_AF_BEATS];
}

// In af_features.c. The signal before the QRS, upright, detrended and relative to the QRS's height.
void hl_af_cut_atrial(const hl_beat *beat, int8_t atrial[HL_ATRIAL_POINTS]);

// Writes HL_AF_FEATURES values.
void hl_af_features(const hl_af *af, int16_t *out);

#endif
