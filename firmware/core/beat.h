// Measures one beat: its R peak, its Q point and its shape.
#ifndef HL_BEAT_H
#define HL_BEAT_H

#include "heartlock.h"

// The shape is every second sample of the 160 that start this long before R. The noise filter
// passes nothing above 45 Hz, so the samples between would add cost and no information.
#define HL_SHAPE_BEFORE 60

// Parts of the shape: where each starts, and its length.
#define HL_P_FROM 2
#define HL_P_LENGTH 20
#define HL_QRS_FROM 20
#define HL_QRS_LENGTH 28
#define HL_T_FROM 48
#define HL_T_LENGTH 28

#define HL_ROUGHNESS_ONE (1 << 12)

// The furthest that Q lies before R.
#define HL_Q_REACH 19

// Fills in the beat whose envelope peaks at `near`.
void hl_beat_measure(hl_beat *beat, hl_polarity *polarity, const hl_history *history,
                     uint32_t near);

// The mean second difference outside the QRS, as a share of the beat's height, Q12.
int32_t hl_shape_roughness(const hl_shape *shape);

// The time of the turning point before R.
uint32_t hl_beat_q_point(const hl_beat *beat, const hl_history *history);

#endif
