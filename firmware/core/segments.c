#include "segments.h"

#include "beat.h"
#include "filter_bank.h"
#include "fixed.h"
#include "model_format.h"

#define NORMALISED_BITS 11

_Static_assert(2 * HL_SEGMENT_REACH <= HL_BANK_SPAN_MAX, "a segment is one read of the bank");

void hl_segment_normalise(int16_t *segment, size_t length) {
    const int32_t count = (int32_t)length;
    int32_t sum = 0;
    for (size_t i = 0; i < length; i++) {
        sum += segment[i];
    }
    // Both the deviation and each difference from the mean are kept `count` times too big, which
    // cancels, so that nothing is divided or rounded early.
    const int64_t spread = count * hl_dot(segment, segment, length) - (int64_t)sum * sum;
    const hl_scale inverse = hl_invsqrt((uint64_t)spread);
    const int32_t gain_shift = inverse.shift - NORMALISED_BITS;
    for (size_t i = 0; i < length; i++) {
        const int64_t scaled = (int64_t)(segment[i] * count - sum) * inverse.mantissa;
        segment[i] = hl_saturate16((int32_t)hl_round_shift(scaled, gain_shift));
    }
}

// `first` is the time of the first sample, from R. Where an interval is unknown, all is kept.
static void keep_between_midpoints(int16_t *segment, int32_t length, int32_t first,
                                   const hl_beat *beat) {
    for (int32_t i = 0; i < length; i++) {
        const int32_t interval = first + i < 0 ? beat->interval : beat->next_interval;
        if (interval > 0 && 2 * hl_abs(first + i) > interval) {
            segment[i] = 0;
        }
    }
}

void hl_segments_cut(const hl_model *model, const hl_history *history, const hl_beat *beat,
                     int16_t *out) {
    const hl_model_header *header = hl_model_header_of(model);
    for (size_t i = 0; i < header->input_count; i++) {
        const hl_model_input *input = &hl_model_inputs(header)[i];
        const uint32_t anchor =
            input->anchor == HL_ANCHOR_Q ? hl_beat_q_point(beat, history) : beat->time;
        const uint32_t start = hl_time_plus(anchor, input->start);
        hl_bank_read(history, (hl_filter)input->filter, start, input->length, 1, out);
        if (input->form == HL_FORM_NORMALISED) {
            hl_segment_normalise(out, input->length);
        } else {
            keep_between_midpoints(out, input->length, hl_elapsed(beat->time, start), beat);
        }
        out += input->length;
    }
}
