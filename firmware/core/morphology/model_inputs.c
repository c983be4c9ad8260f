#include "morphology/model_inputs.h"

#include "dsp/resample.h"
#include "morphology/delineation.h"
#include "morphology/r_peak.h"
#include "morphology/rate_normalised_beat.h"
#include "nn/model_format.h"
#include "util/vectors.h"

#define NORMALISED_BITS 11
#define MANTISSA_PRESHIFT 4

void hl_segment_normalise(int16_t *segment, size_t length) {
    const int32_t count = (int32_t)length;
    int32_t sum;
    // The deviation and each difference from the mean are both scaled by `count`. The factor
    // cancels, so nothing is divided or rounded early.
    const int64_t squares = hl_moments(segment, length, &sum);
    const hl_scale inverse = hl_invsqrt((uint64_t)(count * squares - (int64_t)sum * sum));
    const int32_t gain_shift = inverse.shift - NORMALISED_BITS;

    // No value lies 64 deviations from the mean, so each can be shifted left until the result is
    // the high word of one product. Only about a thousand full-scale values need the 64-bit loop
    // below.
    const int32_t preshift = HL_WORD_BITS - MANTISSA_PRESHIFT - gain_shift;
    if (preshift >= 0) {
        const uint32_t gain = (uint32_t)count << preshift;
        const uint32_t offset = (uint32_t)-sum << preshift;
        HL_UNROLL(16)
        for (int16_t *value = segment; value != segment + length; value++) {
            const int32_t shifted = (int32_t)((uint32_t)*value * gain + offset);
            *value =
                hl_saturate16(hl_rounded_high_word(shifted, inverse.mantissa << MANTISSA_PRESHIFT));
        }
        return;
    }
    HL_UNROLL(1)
    for (size_t i = 0; i < length; i++) {
        const int64_t scaled = (int64_t)(segment[i] * count - sum) * inverse.mantissa;
        segment[i] = hl_saturate16((int32_t)hl_round_shift(scaled, gain_shift));
    }
}

// Zeroes the samples that are nearer to a neighbouring beat than to this one. `first` is the
// segment's start, in samples from R. A side whose RR interval is unknown is kept whole.
static void keep_between_midpoints(int16_t *segment, int32_t length, int32_t first,
                                   const hl_beat *beat) {
    for (int32_t i = 0; i < length; i++) {
        const int32_t interval = first + i < 0 ? beat->interval : beat->next_interval;
        if (interval > 0 && 2 * hl_abs(first + i) > interval) {
            segment[i] = 0;
        }
    }
}

static void cut_segment(const hl_model_input *input, const hl_sample_ring *ring,
                        const hl_beat *beat, int16_t *out) {
    const uint32_t anchor =
        input->anchor == HL_ANCHOR_Q ? hl_r_peak_find_q(beat, ring) : beat->time;
    const uint32_t start = hl_time_plus(anchor, input->start);
    hl_read_filtered(ring, (hl_filter)input->filter, start, input->length, out);
    if (input->form == HL_FORM_NORMALISED) {
        hl_segment_normalise(out, input->length);
    } else if (input->form == HL_FORM_MIDPOINTS) {
        keep_between_midpoints(out, input->length, hl_elapsed(beat->time, start), beat);
    }
}

static bool cut_piece(const hl_model_input *input, const hl_sample_ring *ring, const hl_beat *beat,
                      size_t length, int16_t *out) {
    int32_t first = 0;
    int32_t last = beat->next_interval;
    if (input->form == HL_FORM_P_TO_T) {
        const hl_delineation waves = hl_delineate(ring, beat);
        first = waves.p.peak;
        last = waves.t.peak;
    }
    const uint32_t start = hl_time_plus(beat->time, first);
    return hl_resample(ring, (hl_filter)input->filter, start, last - first, length, out);
}

bool hl_model_inputs_cut(const hl_model *model, const hl_sample_ring *ring, const hl_beat *beat,
                         int16_t *out) {
    const hl_model_header *header = hl_model_header_of(model);
    for (size_t i = 0; i < header->input_count; i++) {
        const hl_model_input *input = &hl_model_inputs(header)[i];
        if (hl_form_is_piece(input->form)) {
            return cut_piece(input, ring, beat, hl_model_beat_length(model), out);
        }
        if (input->form == HL_FORM_CYCLE) {
            hl_rate_normalised_beat_cut(ring, (hl_filter)input->filter, beat, out);
            hl_segment_normalise(out, input->length);
        } else {
            cut_segment(input, ring, beat, out);
        }
        out += input->length;
    }
    return true;
}

void hl_model_inputs_renormalise(const hl_model *model, int16_t *inputs) {
    const hl_model_header *header = hl_model_header_of(model);
    for (size_t i = 0; i < header->input_count; i++) {
        const hl_model_input *input = &hl_model_inputs(header)[i];
        if (input->form == HL_FORM_NORMALISED || input->form == HL_FORM_CYCLE) {
            hl_segment_normalise(inputs, input->length);
        }
        inputs += input->length;
    }
}
