#include "detect/signal_faults.h"

#include "dsp/sample_ring.h"
#include "util/fixed_point.h"

// Only every third sample is checked. That stride does not alias 50 or 60 Hz to a constant.
#define CHECK_STRIDE 3
#define CHECKS_PER_BLOCK ((HL_BLOCK + CHECK_STRIDE - 1) / CHECK_STRIDE)

// Consecutive flat or humming blocks that make a fault: longer than the quiet between beats at 30
// bpm.
#define FAULT_BLOCKS 14
#define FAULT_BLOCKS_AT_START 8

// The largest range of a flat block, in microvolts. Even asystole has more noise than this.
#define FLAT_RANGE 2

// A block is hum if its range is at least 100 microvolts, and over 50 times its QRS envelope.
#define HUM_RANGE_MIN 100
#define RANGE_PER_ENVELOPE 50
#define HUM_EDGE_BLOCKS 2 // hum that starts or stops abruptly looks like a beat

// A sample is at a rail when within 1/32 of the range of it. An ECG may rest at one extreme, but
// never spends a seventh of its time at each.
#define RANGE_PER_MARGIN 32
#define RAIL_PAIRS_MIN (HL_RAIL_BLOCKS * CHECKS_PER_BLOCK / 2 / 7)

static uint8_t count_consecutive(uint8_t blocks, bool continues) {
    return continues ? hl_saturating_increment(blocks, FAULT_BLOCKS) : 0;
}

// Stores the block's extremes, and returns its range in microvolts.
static int32_t note_extremes(hl_signal_faults *faults, const int32_t *raw) {
    int32_t highest = raw[0];
    int32_t lowest = raw[0];
    for (size_t i = CHECK_STRIDE; i < HL_BLOCK; i += CHECK_STRIDE) {
        highest = hl_max(highest, raw[i]);
        lowest = hl_min(lowest, raw[i]);
    }
    faults->blocks[faults->next_block].highest = highest;
    faults->blocks[faults->next_block].lowest = lowest;
    return highest - lowest;
}

// Counts pairs of consecutive checked samples that both lie in [from, from + width). Hum passes
// through the band too quickly to give such a pair.
static uint8_t count_pairs_in_band(const int32_t *raw, int32_t from, int32_t width) {
    uint8_t count = 0;
    for (size_t i = CHECK_STRIDE; i < HL_BLOCK; i += 2 * CHECK_STRIDE) {
        if ((uint32_t)(raw[i] - from) < (uint32_t)width &&
            (uint32_t)(raw[i - CHECK_STRIDE] - from) < (uint32_t)width) {
            count++;
        }
    }
    return count;
}

static bool is_clipping(hl_signal_faults *faults, const int32_t *raw) {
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
    faults->total_at_top -= block->at_top;
    block->at_top = reaches_top ? count_pairs_in_band(raw, top - margin + 1, margin) : 0;
    faults->total_at_top += block->at_top;
    block->at_bottom = reaches_bottom ? count_pairs_in_band(raw, bottom, margin) : 0;
    if (faults->total_at_top < RAIL_PAIRS_MIN) {
        return false;
    }

    // Ignore the blocks whose counts were made when the rails seemed to be elsewhere.
    int32_t at_top = 0;
    for (size_t i = 0; i < HL_RAIL_BLOCKS; i++) {
        at_top += faults->blocks[i].highest > top - margin ? faults->blocks[i].at_top : 0;
    }
    if (at_top < RAIL_PAIRS_MIN) {
        return false;
    }
    int32_t at_bottom = 0;
    for (size_t i = 0; i < HL_RAIL_BLOCKS; i++) {
        at_bottom += faults->blocks[i].lowest < bottom + margin ? faults->blocks[i].at_bottom : 0;
    }
    return at_bottom >= RAIL_PAIRS_MIN;
}

void hl_signal_faults_check(hl_signal_faults *faults, hl_sample_ring *ring, int32_t envelope,
                            bool has_beat) {
    if (hl_sample_ring_flags_at(ring, ring->now - 1) & HL_FLAG_EMPTY) {
        *faults = (hl_signal_faults){.hum_tail_blocks = faults->hum_tail_blocks};
        return;
    }
    const int32_t range = note_extremes(faults, ring->raw);
    if (is_clipping(faults, ring->raw)) {
        hl_sample_ring_add_flag(ring, HL_RAIL_BLOCKS + 1, HL_FLAG_CLIPPED);
    }
    faults->next_block = (uint8_t)((faults->next_block + 1) % HL_RAIL_BLOCKS);

    const int32_t needed = has_beat ? FAULT_BLOCKS : FAULT_BLOCKS_AT_START;
    faults->flat_blocks = count_consecutive(faults->flat_blocks, range <= FLAT_RANGE);
    if (faults->flat_blocks >= needed) {
        hl_sample_ring_add_flag(ring, faults->flat_blocks, HL_FLAG_FLAT_OR_HUM);
    }

    const bool hums = range >= HUM_RANGE_MIN && envelope * RANGE_PER_ENVELOPE < range;
    faults->hum_blocks = count_consecutive(faults->hum_blocks, hums);
    if (faults->hum_blocks >= needed) {
        hl_sample_ring_add_flag(ring, faults->hum_blocks + HUM_EDGE_BLOCKS + 1U,
                                HL_FLAG_FLAT_OR_HUM);
        faults->hum_tail_blocks = HUM_EDGE_BLOCKS;
    } else if (faults->hum_tail_blocks > 0) {
        hl_sample_ring_add_flag(ring, 1, HL_FLAG_FLAT_OR_HUM);
        faults->hum_tail_blocks--;
    }
}
