// Reads stretches of filtered signal of any length, and between its samples.
#ifndef HL_RESAMPLE_H
#define HL_RESAMPLE_H

#include "dsp/filter_taps.h"
#include "heartlock.h"

// Positions between samples are Q16.
#define HL_POSITION_BITS 16
#define HL_POSITION_ONE (1 << HL_POSITION_BITS)

// The longest stretch that can be resampled: 1.6 s.
#define HL_RESAMPLE_SPAN_MAX 400

// hl_filter_bank_read() at every sample, for any `count`.
void hl_read_filtered(const hl_sample_ring *ring, hl_filter filter, uint32_t start, size_t count,
                      int16_t *out);

// A cubic through the four nearest samples reads one before a position, and up to this many after.
#define HL_NEIGHBOURS_AFTER 3

// The values at `count` positions, `step` apart, each to the nearest 1/64 of a sample.
void hl_interpolate(const int16_t *samples, int32_t position, int32_t step, size_t count,
                    int16_t *out);

// Writes `count` evenly spaced values of the `span` samples from `start`. False, with nothing
// written, if the span is empty, too long, or has a gap or a fault in it.
bool hl_resample(const hl_sample_ring *ring, hl_filter filter, uint32_t start, int32_t span,
                 size_t count, int16_t *out);

#endif
