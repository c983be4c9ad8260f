// Exposes the core's internals to the host's training and evaluation, through ctypes. No device
// build contains this file.
#include <string.h>

#include "auth/beat_selection.h"
#include "auth/decision.h"
#include "heartlock.h"
#include "models.h"
#include "morphology/beat_shape.h"
#include "morphology/delineation.h"
#include "morphology/model_inputs.h"
#include "morphology/outliers.h"
#include "nn/model_format.h"
#include "nn/network.h"

// The model under study, and the built-in ones that do the other tasks.
typedef struct {
    hl_model model;
    hl_models other_models;
    _Alignas(HL_MODEL_ALIGNMENT) int16_t arena[HL_ARENA_MAX];
} hl_binding;

// The caller's table of results. Each row has a time, a number of beats, and `length` values.
typedef struct {
    size_t capacity, length;
    uint32_t *times;
    uint8_t *beats;
    int16_t *values;
} hl_binding_table;

typedef struct {
    const hl_model *model;
    const hl_binding_table *table;
    size_t rows;
    hl_monitor monitor;
    hl_windows windows;
    hl_auth auth;
    uint8_t later_beats; // in each group after the first; 0 for the steps of one decision
    uint32_t last_beat;
    void *more; // for the handler
} collector;

size_t hl_binding_size(void) {
    return sizeof(hl_binding);
}

// `blob` must outlive `binding`.
int32_t hl_binding_open(hl_binding *binding, const uint8_t *blob, size_t size) {
    const hl_port port = {.loaded_models = blob,
                          .loaded_models_size = size,
                          .arena = binding->arena,
                          .arena_length = HL_ARENA_MAX};
    hl_models_choose(&binding->other_models, &port);
    return hl_model_load(&binding->model, blob, size, binding->arena, HL_ARENA_MAX);
}

static bool has_room(const collector *state) {
    return state->rows < state->table->capacity;
}

static void add_row(collector *state, uint32_t time, uint8_t beats, const void *values) {
    const hl_binding_table *table = state->table;
    if (has_room(state)) {
        memcpy(&table->values[state->rows * table->length], values,
               table->length * sizeof *table->values);
        table->times[state->rows] = time;
        table->beats[state->rows++] = beats;
    }
}

static void collect_inputs(void *context, uint8_t task, uint32_t time, const int16_t *inputs) {
    collector *state = context;
    if (task == state->model->task) {
        add_row(state, time, 1, inputs);
    }
}

static void run_monitor(collector *state, const hl_binding *binding, const int32_t *samples,
                        size_t count, hl_event_handler handler) {
    const hl_settings settings = hl_settings_default();
    hl_monitor_models models = binding->other_models.monitor;
    if (binding->model.task != HL_TASK_BEATS && binding->model.task != HL_TASK_AF &&
        binding->model.task != HL_TASK_VF) {
        models.beats = models.af = NULL; // not needed for this task, so save the time
    }
    if (hl_monitor_init(&state->monitor, &settings, &models) != HL_OK) {
        return;
    }
    if (binding->model.task == HL_TASK_VF) {
        hl_monitor_enable_vf(&state->monitor, &binding->model);
    } else if (binding->model.task == HL_TASK_WINDOW) {
        hl_monitor_enable_windows(&state->monitor, &binding->model, &state->windows);
    }
    state->monitor.observer = (hl_observer){.on_inputs = collect_inputs, .context = state};
    for (size_t done = 0; done < count && has_room(state); done += HL_RING_LENGTH) {
        const size_t part = count - done < HL_RING_LENGTH ? count - done : HL_RING_LENGTH;
        hl_monitor_feed(&state->monitor, &samples[done], part, handler, state);
    }
    const int32_t end = HL_SAMPLE_END;
    hl_monitor_feed(&state->monitor, &end, 1, handler, state);
}

static void observe_authentication(void *context, const hl_event *event) {
    collector *state = context;
    if (state->model->task != HL_TASK_AUTHENTICATION || event->kind != HL_EVENT_BEAT) {
        return;
    }
    state->auth.observer = state->monitor.observer;
    hl_auth_add_beat(&state->auth, &state->monitor);
    // Reset the count so that collection never stops, and clear the unused sums so that they cannot
    // overflow.
    state->auth.valid = 0;
    memset(state->auth.sums, 0, sizeof state->auth.sums);
}

// Each function that takes a table returns the number of rows that it has filled.

// Collects the network's inputs, one row for each time that it runs.
size_t hl_binding_inputs(const hl_binding *binding, const int32_t *samples, size_t count,
                         const hl_binding_table *table) {
    collector state = {.model = &binding->model, .table = table};
    hl_auth_begin(&state.auth, &binding->model, HL_ENROL_BEATS);
    run_monitor(&state, binding, samples, count, observe_authentication);
    return state.rows;
}

static uint8_t collect_mean(collector *state) {
    int16_t features[HL_FEATURES_MAX];
    const uint8_t beats = hl_auth_finish(&state->auth, features);
    add_row(state, state->last_beat, beats, features);
    return beats;
}

static void collect_features(void *context, const hl_event *event) {
    collector *state = context;
    if (event->kind != HL_EVENT_BEAT || !has_room(state)) {
        return;
    }
    state->last_beat = event->time;
    if (hl_auth_add_beat(&state->auth, &state->monitor)) {
        const uint8_t beats = collect_mean(state);
        if (state->later_beats > 0) {
            hl_auth_begin(&state->auth, state->model, state->later_beats);
        } else {
            state->auth.wanted = hl_decision_next_step(state->model, beats);
        }
    }
}

// Collects the mean features of the first `first_beats` valid beats, then of each further
// `later_beats`. If `later_beats` is 0, the first group grows instead, in the steps of an undecided
// verification. The last row holds the beats left over at the end of the input.
size_t hl_binding_features(const hl_binding *binding, const int32_t *samples, size_t count,
                           const hl_binding_table *table, uint8_t first_beats,
                           uint8_t later_beats) {
    collector state = {.model = &binding->model, .table = table, .later_beats = later_beats};
    hl_auth_begin(&state.auth, &binding->model, first_beats);
    run_monitor(&state, binding, samples, count, collect_features);
    collect_mean(&state);
    return state.rows;
}

static void collect_beat(void *context, const hl_event *event) {
    collector *state = context;
    const hl_recording *recording = &state->monitor.recording;
    if (event->kind == HL_EVENT_BEAT && has_room(state) &&
        hl_beat_selection_admits(state->model, &recording->beat) &&
        hl_model_inputs_cut(state->model, &recording->ring, &recording->beat,
                            state->model->arena)) {
        hl_beat_shape *shapes = state->more;
        hl_beat_shape_read_exactly(&shapes[state->rows], &recording->ring, event->time);
        add_row(state, event->time, 1, hl_network_run(state->model));
    }
}

// Collects the features of each beat, for a model whose group is one beat. Outliers are judged
// among up to HL_OUTLIER_GROUP_MAX beats at a time, not among the few that a decision waits for,
// and their rows count no beat. `shapes` is working memory, with room for one for each row.
size_t hl_binding_beats(const hl_binding *binding, const int32_t *samples, size_t count,
                        const hl_binding_table *table, hl_beat_shape *shapes) {
    collector state = {.model = &binding->model, .table = table, .more = shapes};
    run_monitor(&state, binding, samples, count, collect_beat);
    if (!hl_selection_removes_outliers(hl_model_decision_of(state.model)->selection)) {
        return state.rows;
    }
    const size_t groups = (state.rows + HL_OUTLIER_GROUP_MAX - 1) / HL_OUTLIER_GROUP_MAX;
    for (size_t group = 0; group < groups; group++) {
        const size_t first = group * state.rows / groups;
        const size_t size = (group + 1) * state.rows / groups - first;
        const uint32_t valid = hl_beat_selection_inliers(state.model, &shapes[first], size);
        for (size_t i = 0; i < size; i++) {
            table->beats[first + i] = valid >> i & 1U;
        }
    }
    return state.rows;
}

// One verification among many that share a recording.
typedef struct {
    hl_auth auth;
    const int16_t *templates[HL_USERS_MAX];
    hl_verdict verdict;
} attempt;

typedef struct {
    attempt *each;
    size_t count, users;
} attempts;

size_t hl_binding_scratch_size(void) {
    return sizeof(attempt) > sizeof(hl_beat_shape) ? sizeof(attempt) : sizeof(hl_beat_shape);
}

// Fills the table's only row once all have their verdicts, which stops the monitor.
static void verify_all(void *context, const hl_event *event) {
    collector *state = context;
    const attempts *all = state->more;
    if (event->kind != HL_EVENT_BEAT) {
        return;
    }
    bool is_over = true;
    for (attempt *each = all->each; each != all->each + all->count; each++) {
        if (each->verdict.outcome == HL_VERDICT_UNDECIDED &&
            hl_auth_add_beat(&each->auth, &state->monitor)) {
            each->verdict = hl_auth_decide(&each->auth, each->templates, all->users);
        }
        is_over &= each->verdict.outcome != HL_VERDICT_UNDECIDED;
    }
    state->rows = is_over;
}

// Verifies the samples `sets` times as a device does, each time against the next `users` templates.
// Writes two bytes for each: the outcome, and the beats that it took. `scratch` has room for
// `sets`.
void hl_binding_verify(const hl_binding *binding, const int32_t *samples, size_t count,
                       const int16_t *templates, size_t sets, size_t users, attempt *scratch,
                       uint8_t *results) {
    const hl_model *model = &binding->model;
    for (attempt *each = scratch; each != scratch + sets; each++) {
        hl_auth_begin(&each->auth, model, model->verify_beats);
        each->verdict.outcome = HL_VERDICT_UNDECIDED;
        for (size_t user = 0; user < users; user++, templates += model->output_length) {
            each->templates[user] = templates;
        }
    }
    attempts all = {scratch, sets, users};
    collector state = {.model = model, .table = &(hl_binding_table){.capacity = 1}, .more = &all};
    run_monitor(&state, binding, samples, count, verify_all);
    for (attempt *each = scratch; each != scratch + sets; each++) {
        if (each->verdict.outcome == HL_VERDICT_UNDECIDED) {
            each->verdict = hl_auth_decide(&each->auth, each->templates, users);
        }
        *results++ = (uint8_t)each->verdict.outcome;
        *results++ = each->verdict.beats;
    }
}

void hl_binding_add_visit(const hl_binding *binding, const int16_t *earlier, uint8_t visits,
                          int16_t *features) {
    hl_auth_add_visit(&binding->model, earlier, visits, features);
}

static void collect_waves(void *context, const hl_event *event) {
    collector *state = context;
    const hl_recording *recording = &state->monitor.recording;
    if (event->kind == HL_EVENT_BEAT && recording->beat.intact && !recording->beat.noisy) {
        const hl_delineation waves = hl_delineate(&recording->ring, &recording->beat);
        add_row(state, event->time, 1, &waves);
    }
}

// An hl_delineation for each beat that is intact and not noisy.
size_t hl_binding_waves(const hl_binding *binding, const int32_t *samples, size_t count,
                        const hl_binding_table *table) {
    collector state = {.model = &binding->model, .table = table};
    run_monitor(&state, binding, samples, count, collect_waves);
    return state.rows;
}

void hl_binding_run(hl_binding *binding, const int16_t *inputs, size_t rows, size_t length,
                    int16_t *outputs) {
    const size_t output_length = binding->model.output_length;
    for (size_t i = 0; i < rows; i++) {
        memcpy(binding->arena, &inputs[i * length], length * sizeof *inputs);
        memcpy(&outputs[i * output_length], hl_network_run(&binding->model),
               output_length * sizeof *outputs);
    }
}

// Scores every probe against every template.
void hl_binding_scores(const hl_binding *binding, const int16_t *probes, size_t probe_count,
                       const int16_t *templates, size_t template_count, int16_t *scores) {
    const size_t length = binding->model.output_length;
    for (size_t p = 0; p < probe_count; p++) {
        for (size_t t = 0; t < template_count; t++) {
            *scores++ = hl_auth_score(&binding->model, &probes[p * length], &templates[t * length]);
        }
    }
}

// Replays a verification `count` times. Each row of `scores` has the best score at each of `steps`
// steps, and `beats` has the number of beats at each step. Writes two bytes for each row: the
// outcome, and the beats that it took.
void hl_binding_decide(const hl_binding *binding, const uint8_t *beats, size_t steps,
                       const int16_t *scores, size_t count, size_t users, uint8_t *results) {
    for (size_t i = 0; i < count; i++) {
        hl_outcome outcome = HL_VERDICT_UNDECIDED;
        for (size_t step = 0; step < steps && outcome == HL_VERDICT_UNDECIDED; step++) {
            outcome = hl_decision_outcome(&binding->model, scores[i * steps + step], beats[step],
                                          users, step + 1 == steps);
            results[2 * i] = (uint8_t)outcome;
            results[2 * i + 1] = beats[step];
        }
    }
}
