#include "rhythm/vf_window.h"

#include "dsp/sample_ring.h"
#include "util/vectors.h"

// The anti-aliasing filter is a mean of 4 samples after a mean of 5, which cancel 62.5 and 50 Hz.
#define DECIMATOR_TAPS 8
#define DECIMATOR_GAIN 20

// The baseline is the mean of the 0.5 s around each point, which leaves 4 % of a 0.3 Hz wander.
#define BASELINE_REACH 15
#define BASELINE_WIDTH (2 * BASELINE_REACH + 1)

// One more segment is read at each end, for the baseline.
#define PADDED_SEGMENTS (HL_VF_SEGMENTS + 2)
#define SEGMENT_SAMPLES (HL_VF_SEGMENT_POINTS * HL_VF_DECIMATION)

#define ROUGHNESS_SCALE 4
#define GAIN_BITS 12

// Writes one segment's points, and returns its roughness.
static int16_t decimate_segment(const hl_sample_ring *ring, uint32_t start, int16_t *points) {
    int16_t spare[SEGMENT_SAMPLES + DECIMATOR_TAPS];
    const int16_t *at = hl_sample_ring_view(ring, start, sizeof spare / sizeof *spare, spare);
    int32_t second_differences = 0;
    HL_UNROLL(4)
    for (size_t i = 0; i < HL_VF_SEGMENT_POINTS; i++, at += HL_VF_DECIMATION) {
        int32_t sum = hl_simd16_mac(hl_simd16_load(&at[0]), hl_simd16_pack(1, 2), 0);
        sum = hl_simd16_mac(hl_simd16_load(&at[2]), hl_simd16_pack(3, 4), sum);
        sum = hl_simd16_mac(hl_simd16_load(&at[4]), hl_simd16_pack(4, 3), sum);
        sum = hl_simd16_mac(hl_simd16_load(&at[6]), hl_simd16_pack(2, 1), sum);
        points[i] = (int16_t)(sum / DECIMATOR_GAIN);
        second_differences += hl_abs(at[2] - 2 * at[3] + at[4]);
    }
    return hl_saturate16(second_differences * ROUGHNESS_SCALE / HL_VF_SEGMENT_POINTS);
}

// `padded` must reach BASELINE_REACH beyond both ends of the window.
static void remove_baseline(hl_vf_window *window, const int16_t *padded) {
    int32_t sum = hl_sum(&padded[-BASELINE_REACH], BASELINE_WIDTH - 1);
    int32_t highest = INT16_MIN;
    int32_t lowest = INT16_MAX;
    HL_UNROLL(4)
    for (int32_t i = 0; i < HL_VF_POINTS; i++) {
        sum += padded[i + BASELINE_REACH];
        const int32_t baseline = sum / BASELINE_WIDTH;
        sum -= padded[i - BASELINE_REACH];
        window->points[i] = (int16_t)(padded[i] - baseline);
        highest = hl_max(highest, baseline);
        lowest = hl_min(lowest, baseline);
    }
    window->wander = highest - lowest;
}

static void scale_to_fixed_rms(hl_vf_window *window) {
    const int64_t energy = hl_dot(window->points, window->points, HL_VF_POINTS);
    // Rounding the RMS up keeps every point within its bound.
    window->amplitude = (int32_t)hl_sqrt((uint64_t)energy / HL_VF_POINTS) + 1;
    const int32_t gain = (HL_VF_RMS << GAIN_BITS) / window->amplitude;
    HL_UNROLL(4)
    for (size_t i = 0; i < HL_VF_POINTS; i++) {
        window->points[i] = (int16_t)(window->points[i] * gain >> GAIN_BITS);
    }
}

void hl_vf_window_read(hl_vf_window *window, const hl_sample_ring *ring, uint32_t end) {
    int16_t padded[PADDED_SEGMENTS * HL_VF_SEGMENT_POINTS];
    uint32_t start = end - HL_VF_SAMPLES - SEGMENT_SAMPLES - DECIMATOR_TAPS / 2;
    for (size_t segment = 0; segment < PADDED_SEGMENTS; segment++, start += SEGMENT_SAMPLES) {
        const int16_t roughness =
            decimate_segment(ring, start, &padded[segment * HL_VF_SEGMENT_POINTS]);
        if (segment >= 1 && segment <= HL_VF_SEGMENTS) {
            window->roughness[segment - 1] = roughness;
        }
    }
    remove_baseline(window, &padded[HL_VF_SEGMENT_POINTS]);
    scale_to_fixed_rms(window);
}
