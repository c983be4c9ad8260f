// The benchmark's baseline, built in place of core/dsp/filter_bank.c: every filter runs on every
// sample, with the fastest stock CMSIS-DSP kernel. Its outputs are the same integers.
#include <string.h>

#include "dsp/filter_bank.h"
#include "dsp/filtering_functions.h"
#include "dsp/sample_ring.h"

// A power of two, so that indexing by time survives a clock wrap, and longer than the sample ring.
#define OUTPUTS_KEPT 2048

static struct {
    arm_fir_instance_q15 fir;
    int16_t state[HL_FILTER_TAPS_MAX + HL_BLOCK];
    int16_t outputs[OUTPUTS_KEPT];
} filters[HL_FILTER_COUNT];

static uint32_t filtered_until;

static void restart(void) {
    memset(filters, 0, sizeof filters);
    for (size_t i = 0; i < HL_FILTER_COUNT; i++) {
        // The kernel needs an even tap count, so include one of the padding zeros.
        const uint16_t count = (uint16_t)(2 * hl_filters[i].delay + 2);
        arm_fir_init_q15(&filters[i].fir, count, hl_filters[i].taps[0], filters[i].state, HL_BLOCK);
    }
}

// The monitor reads the bank at the end of every block, so this sees each block once.
static void filter_newest_block(const hl_sample_ring *ring) {
    const uint32_t start = ring->now - HL_BLOCK;
    if (start != filtered_until || filters[0].fir.pState == NULL) {
        restart();
    }
    int16_t block[HL_BLOCK];
    hl_sample_ring_read(ring, start, HL_BLOCK, block);
    for (size_t i = 0; i < HL_FILTER_COUNT; i++) {
        int16_t filtered[HL_BLOCK];
        arm_fir_fast_q15(&filters[i].fir, block, filtered, HL_BLOCK);
        const uint32_t centre = start - hl_filters[i].delay - 1;
        for (uint32_t n = 0; n < HL_BLOCK; n++) {
            filters[i].outputs[(centre + n) % OUTPUTS_KEPT] = filtered[n];
        }
    }
    filtered_until = ring->now;
}

void hl_filter_bank_read(const hl_sample_ring *ring, hl_filter filter, uint32_t start, size_t count,
                         size_t step, int16_t *out) {
    // The last beat of a recording is read part of the way through a block of padding.
    if (ring->now != filtered_until && hl_sample_ring_at_block_end(ring)) {
        filter_newest_block(ring);
    }
    for (size_t i = 0; i < count; i++) {
        out[i] = filters[filter].outputs[(start + i * step) % OUTPUTS_KEPT];
    }
}
