#include "dsp/filter_bank.h"

#include "dsp/fir.h"
#include "dsp/sample_ring.h"
#include "util/simd16.h"

// Computes every second output, from `lead` samples into the window. The kernel needs a
// word-aligned start, so an odd `lead` uses the taps that begin with a zero.
static void filter_every_second(const hl_filter_taps *design, const int16_t *window, size_t lead,
                                int16_t *out, size_t out_step, size_t count) {
    const size_t zeros = lead % 2;
    hl_fir(&window[lead - zeros], design->taps[zeros], 2U * design->delay + 2, out, out_step,
           count);
}

void hl_filter_bank_read(const hl_sample_ring *ring, hl_filter filter, uint32_t start, size_t count,
                         size_t step, int16_t *out) {
    const hl_filter_taps *design = &hl_filters[filter];
    HL_WORD_ALIGNED int16_t spare[HL_FILTER_SPAN_MAX + HL_FILTER_TAPS_MAX + HL_FIR_OVERREAD];
    const size_t lead = hl_sample_ring_is_odd(ring, start - design->delay);
    const size_t length = count * step + 2U * design->delay + (step == 2 ? 0 : 2);
    const int16_t *window =
        hl_sample_ring_view(ring, start - design->delay - (uint32_t)lead, length, spare);

    if (step == 2) {
        filter_every_second(design, window, lead, out, 1, count);
    } else {
        filter_every_second(design, window, lead, out, 2, count / 2);
        filter_every_second(design, window, lead + 1, out + 1, 2, count / 2);
    }
}
