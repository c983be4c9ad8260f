#include "dsp/sample_ring.h"

#include <string.h>

#include "dsp/fir.h"
#include "dsp/support_functions.h"
#include "util/simd16.h"
#include "util/vectors.h"

// The offset follows the input with a time constant of 2^7 samples: a 0.31 Hz high-pass.
#define OFFSET_BITS 7
#define OFFSET_ONE (1 << OFFSET_BITS)

// After a gap of this many samples the input may be at any level, so the offset absorbs the step. A
// shorter gap only holds the last value, or a sample lost on a steep slope would shift the
// baseline.
#define LONG_GAP 5

#define FAST_BATCH 10   // samples per range check in the fast path
#define FAST_SWING 8192 // microvolts; a power of two, so that one OR checks a whole batch

_Static_assert(sizeof(hl_sample_ring) >= (HL_RING_LENGTH + HL_FIR_OVERREAD) * sizeof(int16_t) &&
                   offsetof(hl_sample_ring, samples) == 0,
               "a view in place may be overread");

void hl_sample_ring_init(hl_sample_ring *ring, uint32_t now) {
    memset(ring, 0, sizeof *ring);
    memset(ring->flags, HL_FLAG_GAP | HL_FLAG_EMPTY, sizeof ring->flags);
    ring->now = now;
    ring->gap_length = LONG_GAP;
}

// The general path, for one sample. It handles marks, out-of-range values, gaps and clipping.
static int16_t remove_offset(hl_sample_ring *ring, int32_t sample, uint8_t *flags) {
    if (sample > HL_SAMPLE_END) {
        const int32_t input = hl_clamp(sample, -HL_SAMPLE_LIMIT, HL_SAMPLE_LIMIT);
        if (ring->gap_length >= LONG_GAP) {
            ring->offset += (input - ring->last_input) * OFFSET_ONE;
        }
        ring->last_input = input;
        ring->gap_length = 0;
    } else {
        ring->gap_length = (uint16_t)hl_min(ring->gap_length + 1, HL_BLOCK);
        *flags |= HL_FLAG_GAP;
    }

    const int32_t swing = ring->last_input - (ring->offset >> OFFSET_BITS);
    if (hl_abs(swing) <= HL_SWING_LIMIT) {
        ring->offset += swing;
        return (int16_t)swing;
    }
    // No heartbeat is this big. Jump to the new level rather than take seconds to reach it.
    *flags |= HL_FLAG_CLIPPED;
    ring->offset = ring->last_input * OFFSET_ONE;
    return (int16_t)hl_clamp(swing, -HL_SWING_LIMIT, HL_SWING_LIMIT);
}

// The fast path, for whole batches that stay within FAST_SWING of the offset. It stops before the
// first batch that does not, which the general path then repeats. Returns the samples taken.
HL_NOINLINE static size_t remove_offset_fast(int32_t *offset, const int32_t *samples, size_t count,
                                             int16_t *out, int32_t *raw) {
    size_t left = count;
    HL_UNROLL(1)
    for (; left >= FAST_BATCH;
         left -= FAST_BATCH, samples += FAST_BATCH, out += FAST_BATCH, raw += FAST_BATCH) {
        uint32_t new_offset = (uint32_t)*offset;
        uint32_t range_bits = 0;
        HL_UNROLL(FAST_BATCH)
        for (size_t i = 0; i < FAST_BATCH; i++) {
            const int32_t sample = samples[i];
            const uint32_t swing =
                (uint32_t)sample - (uint32_t)((int32_t)new_offset >> OFFSET_BITS);
            range_bits |= swing + FAST_SWING;
            new_offset += swing;
            raw[i] = sample;
            out[i] = (int16_t)swing;
        }
        if (range_bits >= 2 * FAST_SWING) {
            break;
        }
        *offset = (int32_t)new_offset;
    }
    return count - left;
}

// While the offset is far from HL_SAMPLE_LIMIT, a sample near it is neither a mark nor out of
// range.
static bool can_use_fast_path(const hl_sample_ring *ring) {
    return ring->gap_length == 0 && hl_is_within(ring->offset >> OFFSET_BITS, HL_SAMPLE_LIMIT / 2);
}

size_t hl_sample_ring_push(hl_sample_ring *ring, const int32_t *samples, size_t count) {
    const size_t filled = ring->head % HL_BLOCK;
    const size_t room = HL_BLOCK - filled;
    const size_t limit = count < room ? count : room;
    int16_t *out = &ring->samples[ring->head];
    int32_t *raw = &ring->raw[filled];

    uint8_t flags = filled == 0 ? 0 : ring->flags[ring->head / HL_BLOCK];
    size_t taken =
        can_use_fast_path(ring) ? remove_offset_fast(&ring->offset, samples, limit, out, raw) : 0;
    if (taken > 0) {
        ring->last_input = samples[taken - 1];
    }
    HL_UNROLL(1)
    for (; taken < limit; taken++) {
        if (samples[taken] == HL_SAMPLE_END) {
            break;
        }
        out[taken] = remove_offset(ring, samples[taken], &flags);
        raw[taken] = ring->last_input;
    }
    if (taken > 0) {
        const bool is_empty = ring->gap_length == HL_BLOCK; // true only at the block's end
        ring->flags[ring->head / HL_BLOCK] =
            (flags & (uint8_t)~HL_FLAG_EMPTY) | (is_empty ? HL_FLAG_EMPTY : 0);
    }
    ring->head = (uint16_t)((ring->head + taken) % HL_RING_LENGTH);
    ring->now += (uint32_t)taken;
    return taken;
}

// The index of the sample `age` samples before `now`.
static int32_t ring_index(const hl_sample_ring *ring, int32_t age) {
    const int32_t index = ring->head - age;
    return index < 0 ? index + HL_RING_LENGTH : index;
}

static size_t ring_block(const hl_sample_ring *ring, int32_t age) {
    return (uint32_t)ring_index(ring, age) / HL_BLOCK;
}

void hl_sample_ring_read(const hl_sample_ring *ring, uint32_t start, size_t count, int16_t *out) {
    int32_t age = hl_elapsed(start, ring->now);
    int32_t left = (int32_t)count;
    while (left > 0) {
        int32_t run;
        if (age <= 0 || age > HL_RING_LENGTH) {
            run = age <= 0 ? left : hl_min(left, age - HL_RING_LENGTH);
            arm_fill_q15(0, out, (uint32_t)run);
        } else {
            const int32_t index = ring_index(ring, age);
            run = hl_min(hl_min(left, age), HL_RING_LENGTH - index);
            hl_copy(&ring->samples[index], out, (size_t)run);
        }
        out += run;
        age -= run;
        left -= run;
    }
}

const int16_t *hl_sample_ring_view(const hl_sample_ring *ring, uint32_t start, size_t count,
                                   int16_t *spare) {
    const int32_t age = hl_elapsed(start, ring->now);
    if (age >= (int32_t)count && age <= HL_RING_LENGTH) {
        const size_t index = (size_t)ring_index(ring, age);
        if (index + count <= HL_RING_LENGTH) {
            return &ring->samples[index];
        }
    }
    hl_sample_ring_read(ring, start, count, spare);
    return spare;
}

uint8_t hl_sample_ring_flags(const hl_sample_ring *ring, uint32_t start, size_t count) {
    const int32_t oldest = hl_elapsed(start, ring->now);
    const int32_t newest = oldest - (int32_t)count + 1;
    if (oldest > HL_RING_LENGTH || newest < 1) {
        return HL_FLAG_GAP;
    }
    uint8_t flags = ring->flags[ring_block(ring, newest)];
    for (int32_t age = oldest; age > newest; age -= HL_BLOCK) {
        flags |= ring->flags[ring_block(ring, age)];
    }
    return flags;
}

void hl_sample_ring_add_flag(hl_sample_ring *ring, size_t blocks, uint8_t flag) {
    for (int32_t age = 1; age <= (int32_t)blocks; age++) {
        ring->flags[ring_block(ring, age * HL_BLOCK)] |= flag;
    }
}
