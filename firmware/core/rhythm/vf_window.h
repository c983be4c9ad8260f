// The window of signal that the VF model judges: 2.24 s at 62.5 Hz, without baseline wander, and
// scaled to a fixed RMS.
#ifndef HL_VF_WINDOW_H
#define HL_VF_WINDOW_H

#include "heartlock.h"

#define HL_VF_DECIMATION 4                                   // samples to a point
#define HL_VF_SAMPLES (HL_VF_BLOCKS * HL_BLOCK)              // samples in the window
#define HL_VF_POINTS (HL_VF_SAMPLES / HL_VF_DECIMATION)      // points in it
#define HL_VF_SEGMENTS 7                                     // equal parts of it, 320 ms each
#define HL_VF_SEGMENT_POINTS (HL_VF_POINTS / HL_VF_SEGMENTS) // points in each

// The RMS of the points. No point can exceed 12 times this, so differences still fit 16 bits.
#define HL_VF_RMS 1024

// A window, and what was taken out of it.
typedef struct {
    HL_WORD_ALIGNED int16_t points[HL_VF_POINTS];
    int32_t amplitude;                 // the RMS before scaling, in microvolts; at least 1
    int32_t wander;                    // the range of the baseline, in microvolts
    int16_t roughness[HL_VF_SEGMENTS]; // the mean second difference at 250 Hz, in microvolts, Q2
} hl_vf_window;

// Reads the window that ends at the time `end`. The ring must reach 0.3 s beyond both its ends.
void hl_vf_window_read(hl_vf_window *window, const hl_sample_ring *ring, uint32_t end);

#endif
