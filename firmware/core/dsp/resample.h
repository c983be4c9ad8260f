// Reads filtered signal of any length, and resamples it by cubic interpolation.
#ifndef HL_RESAMPLE_H
#define HL_RESAMPLE_H

#include "dsp/filter_taps.h"
#include "heartlock.h"

// Positions between samples are Q16.
#define HL_POSITION_BITS 16
#define HL_POSITION_ONE (1 << HL_POSITION_BITS)

// The most samples that hl_resample() can span: 1.6 s.
#define HL_RESAMPLE_SPAN_MAX 400

// Like hl_filter_bank_read() with a step of 1, but for any `count`.
void hl_read_filtered(const hl_sample_ring *ring, hl_filter filter, uint32_t start, size_t count,
                      int16_t *out);

// Interpolation reads one sample before a position, and up to this many after it.
#define HL_NEIGHBOURS_AFTER 3

// Writes the values at `count` positions from `position` on, `step` apart. Both are Q16, and each
// position is rounded to 1/64 of a sample.
void hl_interpolate(const int16_t *samples, int32_t position, int32_t step, size_t count,
                    int16_t *out);

// Resamples the `span` samples from time `start` to `count` values, in microvolts. Returns false,
// with nothing written, if the span is empty, too long, not all in the ring, or has a gap or fault.
bool hl_resample(const hl_sample_ring *ring, hl_filter filter, uint32_t start, int32_t span,
                 size_t count, int16_t *out);

#endif
