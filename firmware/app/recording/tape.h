// The last minute or so of the signal as it came, with its beats, in RAM.
//
// An episode is recognised long after it began, and flash cannot be written while it is being
// erased. So whatever goes to flash, or live to the host, is taken from here.
#ifndef HL_TAPE_H
#define HL_TAPE_H

#include "storage/signal_pack.h"

#define HL_TAPE_CHUNKS 32

// Chunks have serial numbers, which wrap. The newest is still being filled.
typedef struct {
    hl_chunk chunks[HL_TAPE_CHUNKS];
    uint32_t oldest, newest;
    uint32_t now; // the time of the next sample
    int32_t previous;
} hl_tape;

// Forgets everything.
void hl_tape_begin(hl_tape *tape, uint32_t now);

// Only the last of the samples may be an end mark.
void hl_tape_add(hl_tape *tape, const int32_t *samples, size_t count);

void hl_tape_add_beat(hl_tape *tape, uint32_t time, uint8_t label);

// Makes the next sample begin a chunk.
void hl_tape_cut(hl_tape *tape);

static inline const hl_chunk *hl_tape_chunk(const hl_tape *tape, uint32_t serial) {
    return &tape->chunks[serial % HL_TAPE_CHUNKS];
}

// The chunk that holds this time, or else the nearest.
uint32_t hl_tape_find(const hl_tape *tape, uint32_t time);

// True if the chunk must be used before more than a block of samples is added.
bool hl_tape_is_about_to_drop(const hl_tape *tape, uint32_t serial);

#endif
