// The input stage: removes the electrode offset, narrows samples to 16 bits, and keeps the last
// five seconds in a ring buffer.
#ifndef HL_SAMPLE_RING_H
#define HL_SAMPLE_RING_H

#include "heartlock.h"

// Stored samples stay within this many microvolts. The spare bit is the filters' headroom.
#define HL_SWING_LIMIT 16383

// The flags of a block.
enum {
    HL_FLAG_GAP = 1,         // some samples are missing
    HL_FLAG_EMPTY = 2,       // all of them are
    HL_FLAG_CLIPPED = 4,     // the signal clipped, here or in the front end
    HL_FLAG_FLAT_OR_HUM = 8, // the signal is flat, or only mains hum
};

// Empties the ring. The next sample has the time `now`, and earlier times read as a gap.
void hl_sample_ring_init(hl_sample_ring *ring, uint32_t now);

// Takes samples up to the end of the current block or an end mark, and returns how many.
size_t hl_sample_ring_push(hl_sample_ring *ring, const int32_t *samples, size_t count);

// Whether the last sample completed a block.
static inline bool hl_sample_ring_at_block_end(const hl_sample_ring *ring) {
    return ring->head % HL_BLOCK == 0;
}

// Whether the sample at `time` has an odd index, and so is not word-aligned.
static inline bool hl_sample_ring_is_odd(const hl_sample_ring *ring, uint32_t time) {
    return (ring->head + time - ring->now) % 2;
}

// The sample at `time`, which must be in the ring, in microvolts.
static inline int16_t hl_sample_ring_at(const hl_sample_ring *ring, uint32_t time) {
    return ring->samples[(ring->head + HL_RING_LENGTH - (ring->now - time)) % HL_RING_LENGTH];
}

// Copies `count` samples from time `start` on, in microvolts. Times outside the ring read as zero.
void hl_sample_ring_read(const hl_sample_ring *ring, uint32_t start, size_t count, int16_t *out);

// Returns the same samples without copying if they are contiguous in the ring, and otherwise copies
// them to `spare`. Within the ring, HL_FIR_OVERREAD further values are safe to load.
const int16_t *hl_sample_ring_view(const hl_sample_ring *ring, uint32_t start, size_t count,
                                   int16_t *spare);

// The OR of the flags of all blocks that the span touches, or HL_FLAG_GAP if the span is not all in
// the ring. Call this only at the end of a block.
uint8_t hl_sample_ring_flags(const hl_sample_ring *ring, uint32_t start, size_t count);

// The flags of the block that holds `time`, or HL_FLAG_GAP outside the ring.
static inline uint8_t hl_sample_ring_flags_at(const hl_sample_ring *ring, uint32_t time) {
    const uint32_t age = ring->now - time;
    if (age - 1 >= HL_RING_LENGTH) {
        return HL_FLAG_GAP;
    }
    return ring->flags[(ring->head + HL_RING_LENGTH - age) / HL_BLOCK % HL_RING_BLOCKS];
}

// Sets a flag on the newest `blocks` blocks. Call this only at the end of a block.
void hl_sample_ring_add_flag(hl_sample_ring *ring, size_t blocks, uint8_t flag);

#endif
