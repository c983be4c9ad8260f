#include "history.h"

#include <string.h>

#include "dsp/support_functions.h"
#include "fixed.h"

// The offset follows the input with a time constant of 2^7 samples: a 0.31 Hz high-pass.
#define OFFSET_BITS 7
#define OFFSET_ONE (1 << OFFSET_BITS)

// After a gap this long the input may be at any level, so it is joined on without a step. A
// shorter one is only bridged, or a sample lost on a steep slope would shift the baseline.
#define LONG_GAP 5

void hl_history_init(hl_history *history, uint32_t now) {
    memset(history, 0, sizeof *history);
    memset(history->flags, HL_FLAG_GAP | HL_FLAG_EMPTY, sizeof history->flags);
    history->now = now;
    history->gap_length = LONG_GAP;
}

// The rare cases: marks, absurd values, the first sample after a gap, and clipping.
static int16_t condition_with_care(hl_history *history, int32_t sample, uint8_t *flags) {
    if (sample > HL_SAMPLE_END) {
        const int32_t input = hl_clamp(sample, -HL_SAMPLE_LIMIT, HL_SAMPLE_LIMIT);
        if (history->gap_length >= LONG_GAP) {
            history->offset += (input - history->last_input) * OFFSET_ONE;
        }
        history->last_input = input;
        history->gap_length = 0;
    } else {
        history->gap_length = (uint16_t)hl_min(history->gap_length + 1, HL_BLOCK);
        *flags |= history->gap_length == HL_BLOCK ? HL_FLAG_GAP | HL_FLAG_EMPTY : HL_FLAG_GAP;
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

static bool is_within(uint32_t value, uint32_t limit) {
    return value + limit <= 2 * limit;
}

// The usual case, for as long as it lasts. Returns the number of samples taken.
static size_t condition_quickly(hl_history *history, const int32_t *samples, size_t count,
                                int16_t *out, int32_t *raw) {
    int32_t offset = history->offset;
    // Far from the limit, a sample near the offset can be neither a mark nor in need of clamping.
    if (hl_abs(offset >> OFFSET_BITS) > HL_SAMPLE_LIMIT / 2) {
        return 0;
    }
    size_t taken = 0;
    for (; taken < count; taken++) {
        const int32_t sample = samples[taken];
        const uint32_t swing = (uint32_t)sample - (uint32_t)(offset >> OFFSET_BITS);
        if (!is_within(swing, HL_SWING_LIMIT)) {
            break;
        }
        offset += (int32_t)swing;
        out[taken] = (int16_t)swing;
        raw[taken] = sample;
    }
    history->offset = offset;
    if (taken > 0) {
        history->last_input = samples[taken - 1];
    }
    return taken;
}

size_t hl_history_push(hl_history *history, const int32_t *samples, size_t count) {
    const size_t filled = history->head % HL_BLOCK;
    const size_t room = HL_BLOCK - filled;
    const size_t limit = count < room ? count : room;
    int16_t *out = &history->samples[history->head];
    int32_t *raw = &history->raw[filled];
    uint8_t *flags = &history->flags[history->head / HL_BLOCK];

    size_t taken = 0;
    while (taken < limit && samples[taken] != HL_SAMPLE_END) {
        if (filled + taken == 0) {
            *flags = 0;
        }
        *flags &= (uint8_t)~HL_FLAG_EMPTY; // only the block's last sample can say so
        size_t run = 0;
        if (history->gap_length == 0) {
            run = condition_quickly(history, &samples[taken], limit - taken, &out[taken],
                                    &raw[taken]);
        }
        if (run == 0) {
            out[taken] = condition_with_care(history, samples[taken], flags);
            raw[taken] = history->last_input;
            run = 1;
        }
        taken += run;
    }
    history->head = (uint16_t)((history->head + taken) % HL_HISTORY);
    history->now += (uint32_t)taken;
    return taken;
}

static int32_t place_of(const hl_history *history, int32_t age) {
    return (history->head + HL_HISTORY - age) % HL_HISTORY;
}

void hl_history_read(const hl_history *history, uint32_t start, size_t count, int16_t *out) {
    int32_t age = hl_elapsed(start, history->now);
    int32_t left = (int32_t)count;
    while (left > 0) {
        int32_t run;
        if (age <= 0 || age > HL_HISTORY) {
            run = age <= 0 ? left : hl_min(left, age - HL_HISTORY);
            arm_fill_q15(0, out, (uint32_t)run);
        } else {
            const int32_t place = place_of(history, age);
            run = hl_min(hl_min(left, age), HL_HISTORY - place);
            arm_copy_q15(&history->samples[place], out, (uint32_t)run);
        }
        out += run;
        age -= run;
        left -= run;
    }
}

const int16_t *hl_history_view(const hl_history *history, uint32_t start, size_t count,
                               int16_t *spare) {
    const int32_t age = hl_elapsed(start, history->now);
    if (age >= (int32_t)count && age <= HL_HISTORY) {
        const size_t place = (size_t)place_of(history, age);
        if (place + count <= HL_HISTORY) {
            return &history->samples[place];
        }
    }
    hl_history_read(history, start, count, spare);
    return spare;
}

uint8_t hl_history_flags(const hl_history *history, uint32_t start, size_t count) {
    const int32_t oldest = hl_elapsed(start, history->now);
    const int32_t newest = oldest - (int32_t)count + 1;
    if (oldest > HL_HISTORY || newest < 1) {
        return HL_FLAG_GAP;
    }
    uint8_t flags = history->flags[place_of(history, newest) / HL_BLOCK];
    for (int32_t age = oldest; age > newest; age -= HL_BLOCK) {
        flags |= history->flags[place_of(history, age) / HL_BLOCK];
    }
    return flags;
}

void hl_history_mark(hl_history *history, size_t blocks, uint8_t flag) {
    for (int32_t age = 1; age <= (int32_t)blocks; age++) {
        history->flags[place_of(history, age * HL_BLOCK) / HL_BLOCK] |= flag;
    }
}
