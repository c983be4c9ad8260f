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
    memset(history->flags, HL_FLAG_GAP, sizeof history->flags);
    history->now = now;
    history->gap_length = LONG_GAP;
}

size_t hl_history_push(hl_history *history, const int32_t *samples, size_t count) {
    const size_t filled = history->head % HL_BLOCK;
    const size_t room = HL_BLOCK - filled;
    const size_t limit = count < room ? count : room;
    int16_t *out = &history->samples[history->head];
    int32_t offset = history->offset;
    int32_t input = history->last_input;
    int32_t gap_length = history->gap_length;
    uint8_t flags = 0;

    size_t taken = 0;
    for (; taken < limit; taken++) {
        const int32_t sample = samples[taken];
        if (sample > HL_SAMPLE_END) {
            const int32_t previous = input;
            input = hl_clamp(sample, -HL_SAMPLE_LIMIT, HL_SAMPLE_LIMIT);
            if (gap_length >= LONG_GAP) {
                offset += (input - previous) * OFFSET_ONE;
            }
            gap_length = 0;
        } else if (sample == HL_SAMPLE_END) {
            break;
        } else {
            flags |= HL_FLAG_GAP;
            gap_length = hl_min(gap_length + 1, LONG_GAP);
        }

        int32_t swing = input - (offset >> OFFSET_BITS);
        if (hl_abs(swing) <= HL_SWING_LIMIT) {
            offset += swing;
        } else {
            // No heartbeat is this big. Jump to the new level rather than take seconds to reach it.
            flags |= HL_FLAG_CLIPPED;
            offset = input * OFFSET_ONE;
            swing = hl_clamp(swing, -HL_SWING_LIMIT, HL_SWING_LIMIT);
        }
        out[taken] = (int16_t)swing;
    }

    if (taken > 0) {
        uint8_t *block_flags = &history->flags[history->head / HL_BLOCK];
        *block_flags = filled == 0 ? flags : (*block_flags | flags);
    }
    history->offset = offset;
    history->last_input = input;
    history->gap_length = (uint16_t)gap_length;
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
