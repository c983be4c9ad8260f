// A Q15 FIR kernel that computes every second output, five at a time.
//
// It gives the same integers as CMSIS-DSP's arm_fir_q15 in about half the instructions, because
// each loaded pair of samples serves five dual multiplies. It also needs no state, so it can start
// anywhere in the history.
#ifndef HL_FIR_H
#define HL_FIR_H

#include <stddef.h>
#include <stdint.h>

#define HL_FIR_OUTPUT_GROUP 5
#define HL_FIR_TAP_GROUP 10

// out[n * out_step] = saturate(sum of taps[k] * in[2n + k], >> 15), for n below `outputs`.
//
// `outputs` and `tap_count` are multiples of their groups. The sum is 32 bits wide: with inputs
// within 2^14, the magnitudes of the taps may add up to just under 4.0.
void hl_fir(const int16_t *in, const int16_t *taps, size_t tap_count, int16_t *out, size_t out_step,
            size_t outputs);

#endif
