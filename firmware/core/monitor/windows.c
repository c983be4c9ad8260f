#include "monitor/windows.h"

#include "dsp/resample.h"
#include "dsp/sample_ring.h"
#include "morphology/model_inputs.h"
#include "nn/model_format.h"
#include "nn/network.h"
#include "util/fixed_point.h"

_Static_assert(sizeof(((hl_windows *)NULL)->signal) ==
                   (1 + HL_WINDOW_SAMPLES_MAX + HL_NEIGHBOURS_AFTER) * sizeof(int16_t),
               "the signal needs room for the neighbours that interpolation reads");

// Resamples the full window to the model's rate, into the arena.
static void fill_window_inputs(hl_windows *windows, const hl_model_input *input) {
    int16_t *signal = &windows->signal[1];
    signal[-1] = signal[0];
    for (size_t i = 0; i < HL_NEIGHBOURS_AFTER; i++) {
        signal[windows->count + i] = signal[windows->count - 1];
    }
    const int32_t step = windows->count * HL_POSITION_ONE / input->length;
    hl_interpolate(signal, 0, step, input->length, windows->model->arena);
    if (input->form == HL_FORM_NORMALISED) {
        hl_segment_normalise(windows->model->arena, input->length);
    }
}

static void report_window(hl_monitor *monitor, const hl_event_sink *sink) {
    const hl_windows *windows = monitor->windows;
    const int16_t *outputs = hl_network_infer(windows->model, &monitor->observer, windows->start);
    uint8_t best = 0;
    for (uint8_t i = 1; i < windows->model->output_length; i++) {
        best = outputs[i] > outputs[best] ? i : best;
    }
    const hl_event event = {.kind = HL_EVENT_WINDOW,
                            .time = windows->start,
                            .window = {.end = windows->start + windows->count,
                                       .score = outputs[best],
                                       .label = best,
                                       .is_noisy = windows->is_noisy}};
    hl_emit(sink, &event);
}

void hl_windows_advance(hl_monitor *monitor, uint32_t start, const hl_event_sink *sink) {
    hl_windows *windows = monitor->windows;
    const hl_recording *recording = &monitor->recording;
    const hl_model_input *input = hl_model_inputs(hl_model_header_of(windows->model));
    int32_t left = hl_min(hl_elapsed(start, recording->end), HL_BLOCK);

    // The block in which a recording ends is filled with gap marks, which are no fault.
    const uint8_t harmless = left < HL_BLOCK ? HL_FLAG_GAP : 0;
    const bool is_usable = !(hl_sample_ring_flags_at(&recording->ring, start) & ~harmless);
    if (!is_usable || start == recording->start) {
        windows->count = 0;
    }
    while (is_usable && left > 0) {
        if (windows->count == 0) {
            windows->start = start;
            windows->is_noisy = false;
        }
        const int32_t count = hl_min(left, -input->start - windows->count);
        hl_read_filtered(&recording->ring, (hl_filter)input->filter, start, (size_t)count,
                         &windows->signal[1 + windows->count]);
        windows->count = (uint16_t)(windows->count + count);
        windows->is_noisy |= recording->quality_reported && recording->quality != HL_QUALITY_GOOD;
        start += (uint32_t)count;
        left -= count;
        if (windows->count == -input->start) {
            fill_window_inputs(windows, input);
            report_window(monitor, sink);
            windows->count = 0;
        }
    }
}

hl_status hl_monitor_enable_windows(hl_monitor *monitor, const hl_model *model,
                                    hl_windows *windows) {
    if (model == NULL || model->task != HL_TASK_WINDOW) {
        return HL_ERROR_MODEL_TASK;
    }
    windows->model = model;
    windows->count = 0;
    monitor->windows = windows;
    monitor->stages.advance_windows = hl_windows_advance;
    return HL_OK;
}
