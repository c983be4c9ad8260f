// The filter bank, evaluated on demand from the history.
#ifndef HL_FILTER_BANK_H
#define HL_FILTER_BANK_H

#include "dsp/filter_taps.h"
#include "heartlock.h"

// The longest stretch of time that one read may cover, in samples.
#define HL_FILTER_SPAN_MAX 224

// The stretch is a multiple of this.
#define HL_FILTER_SPAN_STEP 8
#define HL_FILTER_SPAN(samples)                                                                    \
    (((samples) + HL_FILTER_SPAN_STEP - 1) / HL_FILTER_SPAN_STEP * HL_FILTER_SPAN_STEP)

// Writes the filter's output, in microvolts, for times start, start + step, ... The filter's
// delay is removed, so the history must reach that far beyond them. `step` is 1 or 2, and
// `count * step` is the stretch.
void hl_filter_bank_read(const hl_sample_ring *ring, hl_filter filter, uint32_t start, size_t count,
                         size_t step, int16_t *out);

#endif
