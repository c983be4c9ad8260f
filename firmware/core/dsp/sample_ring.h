// The way in: removes the electrode offset, narrows to 16 bits and keeps the last five seconds.
#ifndef HL_SAMPLE_RING_H
#define HL_SAMPLE_RING_H

#include "heartlock.h"

// Stored samples stay within this many microvolts. The spare bit is the filters' headroom.
#define HL_SWING_LIMIT 16383

enum {
    HL_FLAG_GAP = 1,      // some samples are missing
    HL_FLAG_EMPTY = 2,    // all of them are
    HL_FLAG_CLIPPED = 4,  // here or in the front end
    HL_FLAG_LIFELESS = 8, // flat, or nothing but hum
};

// The time before `now` reads as a gap.
void hl_sample_ring_init(hl_sample_ring *history, uint32_t now);

// Takes samples up to the end of the current block or an end mark, and returns how many.
size_t hl_sample_ring_push(hl_sample_ring *history, const int32_t *samples, size_t count);

static inline bool hl_sample_ring_at_block_end(const hl_sample_ring *history) {
    return history->head % HL_BLOCK == 0;
}

// Whether the sample of that time is the second of a pair.
static inline bool hl_sample_ring_is_odd(const hl_sample_ring *history, uint32_t time) {
    return (history->head + time - history->now) % 2;
}

// Copies the samples from time `start` on. Those not held, too old or still to come, read as zero.
void hl_sample_ring_read(const hl_sample_ring *history, uint32_t start, size_t count, int16_t *out);

// The same samples: in place if they lie in one piece, and otherwise copied to `spare`. In place,
// HL_FIR_OVERREAD more may be loaded after them.
const int16_t *hl_sample_ring_view(const hl_sample_ring *history, uint32_t start, size_t count,
                                   int16_t *spare);

// The flags of all blocks that the span touches. Call it at a block's end.
uint8_t hl_sample_ring_flags(const hl_sample_ring *history, uint32_t start, size_t count);

// The same for the block of one time.
static inline uint8_t hl_sample_ring_flags_at(const hl_sample_ring *history, uint32_t time) {
    const uint32_t age = history->now - time;
    if (age - 1 >= HL_RING_LENGTH) {
        return HL_FLAG_GAP;
    }
    return history->flags[(history->head + HL_RING_LENGTH - age) / HL_BLOCK % HL_RING_BLOCKS];
}

// Adds a flag to the newest `blocks` blocks. Call it at a block's end.
void hl_sample_ring_mark(hl_sample_ring *history, size_t blocks, uint8_t flag);

#endif
