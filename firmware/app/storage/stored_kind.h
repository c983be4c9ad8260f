// The kinds of strip that are stored, and the time by which the diary refers to one.
#ifndef HL_STORED_KIND_H
#define HL_STORED_KIND_H

#include "heartlock.h"
#include "link/messages.h"
#include "util/intervals.h"

// An hl_episode_kind, or one of the two below. Flash holds the protocol's numbers, never these.
typedef uint8_t hl_stored_kind;
#define HL_KIND_ANOMALY HL_EPISODE_KINDS     // a shape anomaly
#define HL_KIND_BUTTON (HL_KIND_ANOMALY + 1) // a press of the button
#define HL_KINDS (HL_KIND_BUTTON + 1)        // how many kinds there are

// The protocol's number for a kind.
static inline uint8_t hl_kind_on_wire(hl_stored_kind kind) {
    if (kind == HL_KIND_BUTTON) {
        return HL_BUTTON_KIND;
    }
    return kind == HL_KIND_ANOMALY ? HL_SHAPE_ANOMALY_KIND : kind;
}

// An uptime in the diary's ticks, which wrap.
static inline uint32_t hl_ticks_of(uint64_t uptime_ms) {
    return (uint32_t)(uptime_ms / HL_MILLISECONDS_PER_SAMPLE);
}

#endif
