// Chooses, by severity, the strips that are copied forward when their flash is reused.
//
// In order of priority they are: each kind's worst, those still under way, the presses of the
// button from the newest back, each kind's latest, and then each kind's next worst in turn.
#ifndef HL_KEPT_STRIPS_H
#define HL_KEPT_STRIPS_H

#include "storage/stored_kind.h"

// The most strips that are kept.
#define HL_KEPT_STRIPS_MAX 40

// What is known of one strip.
typedef struct {
    uint32_t key;        // of its records in the log
    uint32_t number;     // the episode's
    uint32_t length;     // the episode's, in samples; if `is_open`, the least that it can be
    uint16_t heart_rate; // the episode's, in 1/16 bpm, or 0
    uint16_t bytes;      // of flash that it takes
    uint8_t kind;        // as on the wire
    uint8_t chunks;      // how many it has
    bool is_open;        // no end has been stored for the episode
    uint8_t priority;    // 0 is the highest; set by hl_kept_strips_rank()
} hl_kept_strip;

// The strips that are kept.
typedef struct {
    hl_kept_strip strips[HL_KEPT_STRIPS_MAX + 1]; // by priority, with room for a newcomer
    size_t count;                                 // how many are in use
    uint32_t bytes;                               // of flash that they take together
} hl_kept_strips;

// Adds a strip, and ranks all again. `capacity` is the bytes that their log can hold.
void hl_kept_strips_add(hl_kept_strips *kept, const hl_kept_strip *strip, uint32_t capacity);

// Sorts the strips by priority, and lets go of those for which there is no room, or whose `chunks`
// is 0. Call it after changing a strip.
void hl_kept_strips_rank(hl_kept_strips *kept, uint32_t capacity);

// Lets go of strips, but of no kind's worst, until the log has room for `bytes` of new ones too.
void hl_kept_strips_make_room(hl_kept_strips *kept, uint32_t capacity, uint32_t bytes);

// True if an episode of this kind, length and rate is worse than all of its kind that are kept.
// Give a rate of 0 to judge by length alone.
bool hl_kept_strips_are_milder(const hl_kept_strips *kept, uint8_t kind, uint32_t length,
                               uint16_t heart_rate);

#endif
