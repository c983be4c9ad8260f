#include "dsp/filter_bank.h"

#include "dsp/fir.h"
#include "dsp/sample_ring.h"
#include "util/simd16.h"

#ifdef __ARM_FEATURE_DSP
#define HAS_DUAL_MULTIPLY true
#else
#define HAS_DUAL_MULTIPLY false
#endif

#define MONITOR_DELAY 19 // of each filter that the monitor runs

// With one multiply at a time, it pays to add the two samples that share each symmetric tap. The
// samples are loaded as unsigned, because only such loads take a constant offset on a Cortex-M0.
HL_NOINLINE static void filter_folded(const int16_t *narrow_taps, const int16_t *window,
                                      int16_t *out, size_t out_step, size_t count) {
    int32_t taps[MONITOR_DELAY + 1];
    HL_UNROLL(4)
    for (size_t k = 0; k <= MONITOR_DELAY; k++) {
        taps[k] = narrow_taps[k];
    }
    for (const int16_t *const end = &window[2 * count]; window != end; window += 2) {
        const uint16_t *before = (const uint16_t *)window;
        const uint16_t *after = &before[MONITOR_DELAY + 1];
        HL_KEEP_IN_REGISTER(after);
        int32_t sum = taps[MONITOR_DELAY] * window[MONITOR_DELAY];
        HL_UNROLL(MONITOR_DELAY)
        for (size_t k = 0; k < MONITOR_DELAY; k++) {
            sum += taps[k] * (int16_t)(before[k] + after[MONITOR_DELAY - 1 - k]);
            HL_KEEP_IN_REGISTER(sum);
        }
        *out = hl_saturate16(sum >> HL_FIR_TAP_BITS);
        out += out_step;
    }
}

// Computes every second output, from `lead` samples into the window. The kernel needs a
// word-aligned start, so an odd `lead` uses the taps that begin with a zero.
static void filter_every_second(const hl_filter_taps *design, const int16_t *window, size_t lead,
                                int16_t *out, size_t out_step, size_t count) {
    if (!HAS_DUAL_MULTIPLY && design->delay == MONITOR_DELAY) {
        filter_folded(design->taps[0], &window[lead], out, out_step, count);
        return;
    }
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
