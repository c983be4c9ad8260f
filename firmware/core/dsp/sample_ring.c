#include "dsp/sample_ring.h"

#include <string.h>

#include "dsp/fir.h"
#include "dsp/support_functions.h"
#include "util/simd16.h"
#include "util/vectors.h"

// The offset follows the input with a time constant of 2^7 samples: a 0.31 Hz high-pass.
#define OFFSET_BITS 7
#define OFFSET_ONE (1 << OFFSET_BITS)

// After a gap this long the input may be at any level, so it is joined on without a step. A
// shorter one is only bridged, or a sample lost on a steep slope would shift the baseline.
#define LONG_GAP 5

#define RUN 10
#define USUAL_SWING 8192 // a power of two, so that one OR gathers a run's excesses

_Static_assert(sizeof(hl_sample_ring) >= (HL_RING_LENGTH + HL_FIR_OVERREAD) * sizeof(int16_t) &&
                   offsetof(hl_sample_ring, samples) == 0,
               "a view in place may be overread");

void hl_sample_ring_init(hl_sample_ring *history, uint32_t now) {
    memset(history, 0, sizeof *history);
    memset(history->flags, HL_FLAG_GAP | HL_FLAG_EMPTY, sizeof history->flags);
    history->now = now;
    history->gap_length = LONG_GAP;
}

// Any sample: marks, absurd values, the first after a gap, and clipping too.
static int16_t condition_with_care(hl_sample_ring *history, int32_t sample, uint8_t *flags) {
    if (sample > HL_SAMPLE_END) {
        const int32_t input = hl_clamp(sample, -HL_SAMPLE_LIMIT, HL_SAMPLE_LIMIT);
        if (history->gap_length >= LONG_GAP) {
            history->offset += (input - history->last_input) * OFFSET_ONE;
        }
        history->last_input = input;
        history->gap_length = 0;
    } else {
        history->gap_length = (uint16_t)hl_min(history->gap_length + 1, HL_BLOCK);
        *flags |= HL_FLAG_GAP;
    }

    const int32_t swing = history->last_input - (history->offset >> OFFSET_BITS);
    if (hl_abs(swing) <= HL_SWING_LIMIT) {
        history->offset += swing;
        return (int16_t)swing;
    }
    // No heartbeat is this big. Jump to the new level rather than take seconds to reach it.
    *flags |= HL_FLAG_CLIPPED;
    history->offset = history->last_input * OFFSET_ONE;
    return (int16_t)hl_clamp(swing, -HL_SWING_LIMIT, HL_SWING_LIMIT);
}

// The usual case, in as many whole runs as it lasts. Each is checked once, at its end, and left to
// be done again if it fails. Returns the number of samples taken.
HL_NOINLINE static size_t condition_quickly(int32_t *offset, const int32_t *samples, size_t count,
                                            int16_t *out, int32_t *raw) {
    size_t left = count;
    HL_UNROLL(1)
    for (; left >= RUN; left -= RUN, samples += RUN, out += RUN, raw += RUN) {
        uint32_t moved = (uint32_t)*offset;
        uint32_t reach = 0;
        HL_UNROLL(RUN)
        for (size_t i = 0; i < RUN; i++) {
            const int32_t sample = samples[i];
            const uint32_t swing = (uint32_t)sample - (uint32_t)((int32_t)moved >> OFFSET_BITS);
            reach |= swing + USUAL_SWING;
            moved += swing;
            raw[i] = sample;
            out[i] = (int16_t)swing;
        }
        if (reach >= 2 * USUAL_SWING) {
            break;
        }
        *offset = (int32_t)moved;
    }
    return count - left;
}

// Far from the limit, a sample near the offset can be neither a mark nor in need of clamping.
static bool may_be_quick(const hl_sample_ring *history) {
    return history->gap_length == 0 &&
           hl_is_within(history->offset >> OFFSET_BITS, HL_SAMPLE_LIMIT / 2);
}

size_t hl_sample_ring_push(hl_sample_ring *history, const int32_t *samples, size_t count) {
    const size_t filled = history->head % HL_BLOCK;
    const size_t room = HL_BLOCK - filled;
    const size_t limit = count < room ? count : room;
    int16_t *out = &history->samples[history->head];
    int32_t *raw = &history->raw[filled];

    uint8_t flags = filled == 0 ? 0 : history->flags[history->head / HL_BLOCK];
    size_t taken =
        may_be_quick(history) ? condition_quickly(&history->offset, samples, limit, out, raw) : 0;
    if (taken > 0) {
        history->last_input = samples[taken - 1];
    }
    HL_UNROLL(1)
    for (; taken < limit; taken++) {
        if (samples[taken] == HL_SAMPLE_END) {
            break;
        }
        out[taken] = condition_with_care(history, samples[taken], &flags);
        raw[taken] = history->last_input;
    }
    if (taken > 0) {
        const bool is_empty = history->gap_length == HL_BLOCK; // only the last sample can say so
        history->flags[history->head / HL_BLOCK] =
            (flags & (uint8_t)~HL_FLAG_EMPTY) | (is_empty ? HL_FLAG_EMPTY : 0);
    }
    history->head = (uint16_t)((history->head + taken) % HL_RING_LENGTH);
    history->now += (uint32_t)taken;
    return taken;
}

static int32_t place_of(const hl_sample_ring *history, int32_t age) {
    const int32_t place = history->head - age;
    return place < 0 ? place + HL_RING_LENGTH : place;
}

static size_t block_of(const hl_sample_ring *history, int32_t age) {
    return (uint32_t)place_of(history, age) / HL_BLOCK;
}

void hl_sample_ring_read(const hl_sample_ring *history, uint32_t start, size_t count,
                         int16_t *out) {
    int32_t age = hl_elapsed(start, history->now);
    int32_t left = (int32_t)count;
    while (left > 0) {
        int32_t run;
        if (age <= 0 || age > HL_RING_LENGTH) {
            run = age <= 0 ? left : hl_min(left, age - HL_RING_LENGTH);
            arm_fill_q15(0, out, (uint32_t)run);
        } else {
            const int32_t place = place_of(history, age);
            run = hl_min(hl_min(left, age), HL_RING_LENGTH - place);
            hl_copy(&history->samples[place], out, (size_t)run);
        }
        out += run;
        age -= run;
        left -= run;
    }
}

const int16_t *hl_sample_ring_view(const hl_sample_ring *history, uint32_t start, size_t count,
                                   int16_t *spare) {
    const int32_t age = hl_elapsed(start, history->now);
    if (age >= (int32_t)count && age <= HL_RING_LENGTH) {
        const size_t place = (size_t)place_of(history, age);
        if (place + count <= HL_RING_LENGTH) {
            return &history->samples[place];
        }
    }
    hl_sample_ring_read(history, start, count, spare);
    return spare;
}

uint8_t hl_sample_ring_flags(const hl_sample_ring *history, uint32_t start, size_t count) {
    const int32_t oldest = hl_elapsed(start, history->now);
    const int32_t newest = oldest - (int32_t)count + 1;
    if (oldest > HL_RING_LENGTH || newest < 1) {
        return HL_FLAG_GAP;
    }
    uint8_t flags = history->flags[block_of(history, newest)];
    for (int32_t age = oldest; age > newest; age -= HL_BLOCK) {
        flags |= history->flags[block_of(history, age)];
    }
    return flags;
}

void hl_sample_ring_mark(hl_sample_ring *history, size_t blocks, uint8_t flag) {
    for (int32_t age = 1; age <= (int32_t)blocks; age++) {
        history->flags[block_of(history, age * HL_BLOCK)] |= flag;
    }
}
