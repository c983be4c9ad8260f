// The FIR filter bank. Outputs are computed on demand from the sample ring, only where needed.
#ifndef HL_FILTER_BANK_H
#define HL_FILTER_BANK_H

#include "dsp/filter_taps.h"
#include "heartlock.h"

// The most samples that one read may span.
#define HL_FILTER_SPAN_MAX 224

// A read must span a multiple of this many samples.
#define HL_FILTER_SPAN_STEP 8

// Rounds a number of samples up to such a multiple.
#define HL_FILTER_SPAN(samples)                                                                    \
    (((samples) + HL_FILTER_SPAN_STEP - 1) / HL_FILTER_SPAN_STEP * HL_FILTER_SPAN_STEP)

// Writes `count` outputs in microvolts, for the times start, start + step, ... `step` is 1 or 2,
// and the span is `count * step`. The filter's delay is compensated, so the ring must hold that
// many samples beyond both ends.
void hl_filter_bank_read(const hl_sample_ring *ring, hl_filter filter, uint32_t start, size_t count,
                         size_t step, int16_t *out);

#endif
