// A beat's shape: 640 ms of it, between 1 and 40 Hz, with its mean removed.
#ifndef HL_BEAT_SHAPE_H
#define HL_BEAT_SHAPE_H

#include "util/vectors.h"

// The shape is every second sample of the 160 that start this long before R. The filters
// pass nothing above 50 Hz, so the samples between would add cost and no information.
#define HL_SHAPE_BEFORE 60

// Parts of the shape: where each starts, and its length.
#define HL_P_FROM 2
#define HL_P_LENGTH 20
#define HL_QRS_FROM 20
#define HL_QRS_LENGTH 28
#define HL_T_FROM 48
#define HL_T_LENGTH 28

_Static_assert(HL_P_FROM + HL_P_LENGTH == HL_SHAPE_TO_P_END &&
                   HL_QRS_FROM + HL_QRS_LENGTH == HL_SHAPE_TO_QRS_END &&
                   HL_T_FROM + HL_T_LENGTH == HL_SHAPE_TO_T_END,
               "the state keeps only these");

#define HL_ROUGHNESS_ONE (1 << 12)

// With the noise filter taken apart into a short low-pass and a drift at a sixteenth of the rate,
// which costs under half as much.
void hl_shape_read(hl_shape *shape, const hl_sample_ring *history, uint32_t r_peak);

// With the noise filter itself, as the paper's outlier gate has it.
void hl_shape_read_exactly(hl_shape *shape, const hl_sample_ring *history, uint32_t r_peak);

static inline hl_spread hl_qrs_spread(const int16_t *shape) {
    return hl_spread_of(&shape[HL_QRS_FROM], HL_QRS_LENGTH);
}

static inline hl_wave hl_qrs_wave(const int16_t *shape, hl_spread spread) {
    return (hl_wave){&shape[HL_QRS_FROM], HL_QRS_LENGTH, spread};
}

void hl_shape_copy(const hl_shape *from, hl_shape *to);

// The mean second difference outside the QRS, as a share of the beat's height, Q12.
int32_t hl_shape_roughness(const hl_shape *shape);

#endif
