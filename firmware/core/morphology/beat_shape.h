// A beat's shape: 640 ms of signal around R, band-passed to 1-40 Hz, with its mean removed.
#ifndef HL_BEAT_SHAPE_H
#define HL_BEAT_SHAPE_H

#include "util/vectors.h"

// The shape starts this many samples before R, and keeps every second sample. The filters pass
// nothing above 50 Hz, so the samples between would add cost and no information.
#define HL_SHAPE_BEFORE 60

// The P wave, QRS and T wave within the shape: the first index and the length of each.
#define HL_P_FROM 2
#define HL_P_LENGTH 20
#define HL_QRS_FROM 20
#define HL_QRS_LENGTH 28
#define HL_T_FROM 48
#define HL_T_LENGTH 28

_Static_assert(HL_P_FROM + HL_P_LENGTH == HL_SHAPE_TO_P_END &&
                   HL_QRS_FROM + HL_QRS_LENGTH == HL_SHAPE_TO_QRS_END &&
                   HL_T_FROM + HL_T_LENGTH == HL_SHAPE_TO_T_END,
               "the state's partial shapes must end where these parts do");

// 1.0 on the scale of hl_beat_shape_roughness().
#define HL_ROUGHNESS_ONE (1 << 12)

// Reads the shape around the time `r_peak`. It approximates HL_FILTER_NOISE by a short low-pass
// minus a baseline estimated at 1/16 of the sample rate, which costs under half as much.
void hl_beat_shape_read(hl_beat_shape *shape, const hl_sample_ring *ring, uint32_t r_peak);

// The same with HL_FILTER_NOISE itself, which the published outlier rules assume.
void hl_beat_shape_read_exactly(hl_beat_shape *shape, const hl_sample_ring *ring, uint32_t r_peak);

// The statistics of a shape's QRS part.
static inline hl_wave_stats hl_qrs_stats(const int16_t *shape) {
    return hl_wave_stats_of(&shape[HL_QRS_FROM], HL_QRS_LENGTH);
}

// A shape's QRS part, ready for hl_correlation(). `stats` is from hl_qrs_stats().
static inline hl_wave hl_qrs_wave(const int16_t *shape, hl_wave_stats stats) {
    return (hl_wave){&shape[HL_QRS_FROM], HL_QRS_LENGTH, stats};
}

// Copies a shape, faster than assignment does.
void hl_beat_shape_copy(const hl_beat_shape *from, hl_beat_shape *to);

// A measure of noise: the mean absolute second difference outside the QRS, over the beat's height,
// Q12.
int32_t hl_beat_shape_roughness(const hl_beat_shape *shape);

#endif
