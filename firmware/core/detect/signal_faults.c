#include "detect/signal_faults.h"

#include "dsp/sample_ring.h"
#include "util/fixed_point.h"

// Every third sample is enough, and does not keep step with the mains.
#define STRIDE 3
#define LOOKS ((HL_BLOCK + STRIDE - 1) / STRIDE)

// Longer than the quiet between beats at 30 bpm.
#define LIFELESS_BLOCKS 14
#define LIFELESS_BLOCKS_AT_START 8

// Even a heart that has stopped gives more noise than this, in microvolts.
#define FLAT_RANGE 2

#define HUM_RANGE_MIN 100
#define RANGE_PER_ENVELOPE 50
#define HUM_EDGE_BLOCKS 2 // hum that starts or stops abruptly looks like a beat

// A sample is at a rail when within 1/32 of the range of it. An ECG may rest at one extreme, but
// never spends a seventh of its time at each.
#define RANGE_PER_MARGIN 32
#define RAIL_LOOKS_MIN (HL_RAIL_BLOCKS * LOOKS / 2 / 7)

static uint8_t count_on(uint8_t blocks, bool goes_on) {
    return goes_on ? hl_saturating_increment(blocks, LIFELESS_BLOCKS) : 0;
}

// Notes the block's extremes, and returns their distance.
static int32_t note_extremes(hl_faults *faults, const int32_t *raw) {
    int32_t highest = raw[0];
    int32_t lowest = raw[0];
    for (size_t i = STRIDE; i < HL_BLOCK; i += STRIDE) {
        highest = hl_max(highest, raw[i]);
        lowest = hl_min(lowest, raw[i]);
    }
    faults->blocks[faults->next_block].highest = highest;
    faults->blocks[faults->next_block].lowest = lowest;
    return highest - lowest;
}

// Two looks in a row must be within the band, which hum never is.
static uint8_t count_dwelling(const int32_t *raw, int32_t from, int32_t width) {
    uint8_t count = 0;
    for (size_t i = STRIDE; i < HL_BLOCK; i += 2 * STRIDE) {
        if ((uint32_t)(raw[i] - from) < (uint32_t)width &&
            (uint32_t)(raw[i - STRIDE] - from) < (uint32_t)width) {
            count++;
        }
    }
    return count;
}

static bool is_railed(hl_faults *faults, const int32_t *raw) {
    int32_t top = faults->blocks[0].highest;
    int32_t bottom = faults->blocks[0].lowest;
    for (size_t i = 1; i < HL_RAIL_BLOCKS; i++) {
        top = hl_max(top, faults->blocks[i].highest);
        bottom = hl_min(bottom, faults->blocks[i].lowest);
    }
    const int32_t margin = (top - bottom) / RANGE_PER_MARGIN;
    hl_block_extremes *block = &faults->blocks[faults->next_block];
    const bool reaches_top = block->highest > top - margin;
    const bool reaches_bottom = block->lowest < bottom + margin;
    faults->looks_at_top -= block->at_top;
    block->at_top = reaches_top ? count_dwelling(raw, top - margin + 1, margin) : 0;
    faults->looks_at_top += block->at_top;
    block->at_bottom = reaches_bottom ? count_dwelling(raw, bottom, margin) : 0;
    if (faults->looks_at_top < RAIL_LOOKS_MIN) {
        return false;
    }

    // Counts made against other extremes than these say nothing about them.
    int32_t at_top = 0;
    for (size_t i = 0; i < HL_RAIL_BLOCKS; i++) {
        at_top += faults->blocks[i].highest > top - margin ? faults->blocks[i].at_top : 0;
    }
    if (at_top < RAIL_LOOKS_MIN) {
        return false;
    }
    int32_t at_bottom = 0;
    for (size_t i = 0; i < HL_RAIL_BLOCKS; i++) {
        at_bottom += faults->blocks[i].lowest < bottom + margin ? faults->blocks[i].at_bottom : 0;
    }
    return at_bottom >= RAIL_LOOKS_MIN;
}

void hl_faults_check(hl_faults *faults, hl_sample_ring *history, int32_t envelope, bool has_beat) {
    if (hl_sample_ring_flags_at(history, history->now - 1) & HL_FLAG_EMPTY) {
        *faults = (hl_faults){.hum_after = faults->hum_after};
        return;
    }
    const int32_t range = note_extremes(faults, history->raw);
    if (is_railed(faults, history->raw)) {
        hl_sample_ring_mark(history, HL_RAIL_BLOCKS + 1, HL_FLAG_CLIPPED);
    }
    faults->next_block = (uint8_t)((faults->next_block + 1) % HL_RAIL_BLOCKS);

    const int32_t needed = has_beat ? LIFELESS_BLOCKS : LIFELESS_BLOCKS_AT_START;
    faults->flat_blocks = count_on(faults->flat_blocks, range <= FLAT_RANGE);
    if (faults->flat_blocks >= needed) {
        hl_sample_ring_mark(history, faults->flat_blocks, HL_FLAG_LIFELESS);
    }

    const bool hums = range >= HUM_RANGE_MIN && envelope * RANGE_PER_ENVELOPE < range;
    faults->hum_blocks = count_on(faults->hum_blocks, hums);
    if (faults->hum_blocks >= needed) {
        hl_sample_ring_mark(history, faults->hum_blocks + HUM_EDGE_BLOCKS + 1U, HL_FLAG_LIFELESS);
        faults->hum_after = HUM_EDGE_BLOCKS;
    } else if (faults->hum_after > 0) {
        hl_sample_ring_mark(history, 1, HL_FLAG_LIFELESS);
        faults->hum_after--;
    }
}
