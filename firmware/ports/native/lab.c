// What training and evaluation need from inside the core. No device build contains it, and
// heartlock.devices.lab is its only caller.
#include <string.h>

#include "heartlock.h"
#include "models.h"
#include "network.h"
#include "segments.h"

typedef struct {
    hl_model model;
    hl_models companions;
    size_t row_length;
    hl_monitor monitor;
    hl_auth auth;
    uint8_t beats_wanted;
    uint32_t *times;
    int16_t *rows;
    size_t count, capacity;
} experiment;

static void keep_inputs(void *context, uint8_t task, uint32_t time, const int16_t *inputs) {
    experiment *state = context;
    if (task == state->model.task && state->count < state->capacity) {
        memcpy(&state->rows[state->count * state->row_length], inputs,
               state->row_length * sizeof *inputs);
        state->times[state->count++] = time;
    }
}

// Runs `blobs` in place of the built-in models. The first of them is the one under study.
static void run(experiment *state, const uint8_t *blobs, size_t size, const int32_t *samples,
                size_t count, hl_event_handler handler) {
    const hl_settings settings = hl_settings_default();
    hl_models_choose(&state->companions, blobs, size);
    hl_monitor_models models = state->companions.monitor;
    if (state->model.task == HL_TASK_DETECTION || state->model.task == HL_TASK_AUTHENTICATION) {
        models.beats = models.af = NULL; // they would only cost time
    }
    if (hl_monitor_init(&state->monitor, &settings, &models) != HL_OK) {
        return;
    }
    state->monitor.observer = (hl_observer){.see = keep_inputs, .context = state};
    const int32_t end = HL_SAMPLE_END;
    hl_monitor_feed(&state->monitor, samples, count, handler, state);
    hl_monitor_feed(&state->monitor, &end, 1, handler, state);
}

int32_t hl_lab_check_model(const uint8_t *blob, size_t size) {
    hl_model model;
    return hl_model_load(&model, blob, size);
}

static void keep_segments(void *context, const hl_event *event) {
    experiment *state = context;
    const hl_recording *recording = &state->monitor.recording;
    if (state->model.task == HL_TASK_AUTHENTICATION && event->kind == HL_EVENT_BEAT &&
        recording->beat.whole && !recording->beat.noisy) {
        int16_t inputs[HL_INPUTS_MAX];
        hl_segments_cut(&state->model, &recording->history, &recording->beat, inputs);
        keep_inputs(state, HL_TASK_AUTHENTICATION, event->time, inputs);
    }
}

// A row of `row_length` inputs for each time that the model would run. Returns the number of rows.
size_t hl_lab_inputs(const uint8_t *blobs, size_t size, const int32_t *samples, size_t count,
                     uint32_t *times, size_t row_length, int16_t *rows, size_t capacity) {
    experiment state = {
        .times = times, .rows = rows, .row_length = row_length, .capacity = capacity};
    if (hl_model_load(&state.model, blobs, size) == HL_OK) {
        run(&state, blobs, size, samples, count, keep_segments);
    }
    return state.count;
}

static uint8_t finish_group(experiment *state) {
    return hl_auth_finish(&state->auth, &state->rows[state->count * HL_FEATURES_MAX]);
}

static void keep_features(void *context, const hl_event *event) {
    experiment *state = context;
    if (event->kind == HL_EVENT_BEAT && state->count < state->capacity &&
        hl_auth_add_beat(&state->auth, &state->monitor)) {
        finish_group(state);
        state->count++;
        hl_auth_begin(&state->auth, &state->model, state->beats_wanted);
    }
}

// The features of consecutive groups of `beats` valid beats, in rows of HL_FEATURES_MAX. A last
// group counts if it has at least `beats_min`. Returns the number of groups.
size_t hl_lab_features(const uint8_t *blob, size_t size, const int32_t *samples, size_t count,
                       uint8_t beats, uint8_t beats_min, int16_t *rows, size_t capacity) {
    experiment state = {.beats_wanted = beats, .rows = rows, .capacity = capacity};
    if (hl_model_load(&state.model, blob, size) != HL_OK) {
        return 0;
    }
    hl_auth_begin(&state.auth, &state.model, beats);
    run(&state, blob, size, samples, count, keep_features);
    if (state.count < capacity && finish_group(&state) >= beats_min) {
        state.count++;
    }
    return state.count;
}

// Runs the network on each of `count` arenas of HL_ARENA_MAX values, in place.
void hl_lab_run(const uint8_t *blob, size_t size, int16_t *arenas, size_t count) {
    hl_model model;
    if (hl_model_load(&model, blob, size) != HL_OK) {
        return;
    }
    for (size_t i = 0; i < count; i++) {
        hl_network_run(&model, &arenas[i * HL_ARENA_MAX]);
    }
}

// Scores every probe against every template; both are in rows of HL_FEATURES_MAX.
void hl_lab_scores(const uint8_t *blob, size_t size, const int16_t *probes, size_t probe_count,
                   const int16_t *templates, size_t template_count, int16_t *scores) {
    hl_model model;
    if (hl_model_load(&model, blob, size) != HL_OK) {
        return;
    }
    for (size_t p = 0; p < probe_count; p++) {
        for (size_t t = 0; t < template_count; t++) {
            *scores++ = hl_auth_score(&model, &probes[p * HL_FEATURES_MAX],
                                      &templates[t * HL_FEATURES_MAX]);
        }
    }
}
