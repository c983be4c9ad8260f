#include "dsp/resample.h"

#include <string.h>

#include "dsp/filter_bank.h"
#include "dsp/sample_ring.h"
#include "util/fixed_point.h"
#include "util/simd16.h"
#include "util/tables.h"

#define NEIGHBOURS (1 + HL_NEIGHBOURS_AFTER)
#define PHASE_SHIFT (HL_POSITION_BITS - HL_SPLINE_PHASE_BITS)

void hl_read_filtered(const hl_sample_ring *ring, hl_filter filter, uint32_t start, size_t count,
                      int16_t *out) {
    while (count >= HL_FILTER_SPAN_STEP) {
        const size_t part = count > HL_FILTER_SPAN_MAX
                                ? HL_FILTER_SPAN_MAX
                                : count / HL_FILTER_SPAN_STEP * HL_FILTER_SPAN_STEP;
        hl_filter_bank_read(ring, filter, start, part, 1, out);
        start += (uint32_t)part;
        out += part;
        count -= part;
    }
    if (count > 0) {
        int16_t rest[HL_FILTER_SPAN_STEP];
        hl_filter_bank_read(ring, filter, start, HL_FILTER_SPAN_STEP, 1, rest);
        memcpy(out, rest, count * sizeof *out);
    }
}

void hl_interpolate(const int16_t *samples, int32_t position, int32_t step, size_t count,
                    int16_t *out) {
    position += 1 << (PHASE_SHIFT - 1);
    HL_UNROLL(4)
    for (const int16_t *const end = out + count; out != end; out++, position += step) {
        const int16_t *at = &samples[position >> HL_POSITION_BITS];
        const hl_simd16 *weights =
            &hl_simd16_array(hl_spline_table)[2 * ((uint16_t)position >> PHASE_SHIFT)];
        int32_t sum = 1 << (HL_SPLINE_BITS - 1);
        sum = hl_simd16_mac(hl_simd16_load(&at[-1]), weights[0], sum);
        sum = hl_simd16_mac(hl_simd16_load(&at[1]), weights[1], sum);
        *out = hl_saturate16(sum >> HL_SPLINE_BITS);
    }
}

bool hl_resample(const hl_sample_ring *ring, hl_filter filter, uint32_t start, int32_t span,
                 size_t count, int16_t *out) {
    // The filter reads beyond both ends of the span, so those samples must be in the ring too.
    const int32_t reach = hl_filters[filter].delay + HL_NEIGHBOURS_AFTER;
    const int32_t age = hl_elapsed(start, ring->now);
    if (span <= 0 || span > HL_RESAMPLE_SPAN_MAX || age + reach > HL_RING_LENGTH ||
        age < span + reach || hl_sample_ring_flags(ring, start, (size_t)span) != 0) {
        return false;
    }
    int16_t signal[HL_RESAMPLE_SPAN_MAX + NEIGHBOURS];
    hl_read_filtered(ring, filter, start - 1, (size_t)span + NEIGHBOURS, signal);
    hl_interpolate(&signal[1], 0, span * HL_POSITION_ONE / (int32_t)count, count, out);
    return true;
}
