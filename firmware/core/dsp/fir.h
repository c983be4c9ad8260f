// A Q15 FIR kernel that computes every second output, four at a time.
//
// It gives the same integers as CMSIS-DSP's arm_fir_q15 in under half the instructions, because
// each load of four words serves sixteen dual multiplies. It keeps no state, so it can start
// anywhere in the sample ring.
#ifndef HL_FIR_H
#define HL_FIR_H

#include <stddef.h>
#include <stdint.h>

#define HL_FIR_TAP_BITS 15       // fraction bits
#define HL_FIR_OUTPUT_GROUP 4    // outputs computed together
#define HL_FIR_TAP_GROUP 8       // taps loaded together
#define HL_FIR_TAP_GROUPS_MAX 23 // groups in the longest filter

// The kernel may load this many samples past the last one it uses. Their values do not matter.
#define HL_FIR_OVERREAD (HL_FIR_TAP_GROUP + 1)

// out[n * out_step] = saturate((sum of taps[k] * in[2n + k]) >> 15), for n below `outputs`, which
// must be a multiple of HL_FIR_OUTPUT_GROUP.
//
// `in` and `taps` must be word-aligned; to start on an odd sample, put a zero before the taps. Pad
// the taps with zeros to a multiple of HL_FIR_TAP_GROUP. The sum is 32 bits wide: with inputs
// within 2^14, the magnitudes of the taps may add up to just under 4.0.
void hl_fir(const int16_t *in, const int16_t *taps, size_t tap_count, int16_t *out, size_t out_step,
            size_t outputs);

#endif
