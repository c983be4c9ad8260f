// Collects valid beats and averages their features.
//
// Beats wait in a pool, because a bad beat shows only by comparison with its neighbours. Beat
// selection picks the valid ones, and the network runs once on each group of those.
#include <string.h>

#include "auth/beat_selection.h"
#include "auth/second_reading.h"
#include "dsp/resample.h"
#include "heartlock.h"
#include "morphology/beat_shape.h"
#include "morphology/model_inputs.h"
#include "nn/model_format.h"
#include "nn/network.h"
#include "util/vectors.h"

void hl_auth_begin(hl_auth *auth, const hl_model *model, uint8_t beats) {
    memset(auth->sums, 0, model->output_length * sizeof *auth->sums);
    auth->model = model;
    auth->observer = (hl_observer){0};
    auth->pool.count = auth->pool.measured = 0;
    auth->group_time = 0;
    auth->has_second = false;
    auth->second_reading = (hl_second_reading){0};
    auth->other_polarity = 0;
    auth->valid = 0;
    auth->wanted = beats;
}

static const hl_model_input *first_input(const hl_auth *auth) {
    return hl_model_inputs(hl_model_header_of(auth->model));
}

// Writes a group's inputs to the arena: pieces are concatenated, and whole beats are averaged.
static void fill_inputs(const hl_auth *auth, const uint8_t *members, int32_t count) {
    const size_t length = hl_model_beat_length(auth->model);
    int16_t *arena = auth->model->arena;
    if (hl_form_is_piece(first_input(auth)->form)) {
        for (size_t i = 0; i < (size_t)count; i++) {
            hl_copy(auth->pool.inputs[members[i]], &arena[i * length], length);
        }
        hl_segment_normalise(arena, (size_t)count * length);
        return;
    }
    const int16_t *rows[HL_AUTH_POOL];
    rows[0] = auth->pool.inputs[members[0]]; // outside the loop, or GCC warns that it may be unset
    for (int32_t i = 1; i < count; i++) {
        rows[i] = auth->pool.inputs[members[i]];
    }
    hl_mean_of(rows, (size_t)count, length, arena);
    if (count > 1) {
        hl_model_inputs_renormalise(auth->model, arena);
    }
}

static void run_group(hl_auth *auth, const uint8_t *members, uint8_t count) {
    fill_inputs(auth, members, count);
    hl_copy(auth->model->arena, auth->last_inputs, hl_model_beat_length(auth->model));
    auth->group_time = auth->pool.times[members[0]];
    const int16_t *features = hl_network_infer(auth->model, &auth->observer, auth->group_time);
    for (size_t i = 0; i < auth->model->output_length; i++) {
        auth->sums[i] += features[i] * count;
    }
    auth->valid = (uint8_t)hl_min(auth->valid + count, UINT8_MAX);
}

static void run_valid(hl_auth *auth, uint32_t valid) {
    const uint8_t group = hl_model_decision_of(auth->model)->group;
    uint8_t members[HL_AUTH_POOL];
    uint8_t count = 0;
    for (uint8_t i = 0; i < auth->pool.count && auth->valid < auth->wanted; i++) {
        if (valid & 1U << i) {
            members[count++] = i;
        }
        if (count == group) {
            run_group(auth, members, count);
            count = 0;
        }
    }
    if (count > 0) {
        run_group(auth, members, count);
    }
}

// Compacts the pool. The outlier rules consume all beats or none, so `shapes` never has to move.
static void remove_consumed(hl_beat_pool *pool, uint32_t consumed, size_t length) {
    uint8_t kept = 0;
    for (size_t i = 0; i < pool->count; i++) {
        if (consumed & 1U << i) {
            continue;
        }
        if (kept != i) {
            pool->times[kept] = pool->times[i];
            hl_copy(pool->inputs[i], pool->inputs[kept], length);
        }
        kept++;
    }
    pool->measured = kept == pool->count ? pool->measured : 0;
    pool->count = kept;
}

static void take_valid(hl_auth *auth, bool is_last) {
    while (auth->valid < auth->wanted && auth->pool.count > 0) {
        const size_t missing = (size_t)(auth->wanted - auth->valid);
        const hl_beat_selection selected =
            hl_beat_selection_choose(auth->model, &auth->pool, missing, is_last);
        run_valid(auth, selected.valid);
        remove_consumed(&auth->pool, selected.consumed, hl_model_beat_length(auth->model));
        if (!is_last || selected.consumed == 0) {
            return;
        }
    }
}

// For HL_FORM_SECONDS: pools each whole second of the recording, up to the one that holds the
// latest beat. Beats only show that there is a signal. Noise, or a long time without a beat,
// restarts the group.
static void add_seconds(hl_auth *auth, const hl_recording *recording) {
    const hl_beat *beat = &recording->beat;
    const int32_t behind = hl_elapsed(auth->next_second, beat->time);
    if (!auth->has_second || beat->noisy || hl_abs(behind) > HL_RING_LENGTH) {
        const uint32_t phase = (beat->time - recording->start) % HL_SAMPLE_RATE;
        auth->next_second = beat->time - phase + HL_SAMPLE_RATE;
        auth->has_second = true;
        auth->pool.count = auth->pool.measured = 0;
    }
    hl_beat_pool *pool = &auth->pool;
    while (hl_elapsed(auth->next_second, beat->time) >= 0 && auth->valid < auth->wanted) {
        pool->times[pool->count] = auth->next_second;
        const bool is_intact = hl_resample(
            &recording->ring, (hl_filter)first_input(auth)->filter, auth->next_second,
            HL_SAMPLE_RATE, hl_model_beat_length(auth->model), pool->inputs[pool->count]);
        pool->count = is_intact ? (uint8_t)(pool->count + 1) : 0;
        pool->measured = is_intact ? pool->measured : 0;
        auth->next_second += HL_SAMPLE_RATE;
        take_valid(auth, false);
    }
}

bool hl_auth_add_beat(hl_auth *auth, const hl_monitor *monitor) {
    const hl_recording *recording = &monitor->recording;
    const hl_beat *beat = &recording->beat;
    hl_beat_pool *pool = &auth->pool;
    if (auth->valid >= auth->wanted) {
        return true;
    }
    if (first_input(auth)->form == HL_FORM_SECONDS) {
        add_seconds(auth, recording);
    } else if (hl_beat_selection_admits(auth->model, beat) &&
               hl_second_reading_cut(auth, recording, pool->inputs[pool->count])) {
        if (hl_selection_removes_outliers(hl_model_decision_of(auth->model)->selection)) {
            hl_beat_shape_read_exactly(&pool->shapes[pool->count], &recording->ring, beat->time);
        }
        pool->times[pool->count++] = beat->time;
        take_valid(auth, false);
    }
    return auth->valid >= auth->wanted;
}

uint8_t hl_auth_finish(hl_auth *auth, int16_t *features) {
    take_valid(auth, true);
    const int32_t beats = hl_max(auth->valid, 1);
    for (size_t i = 0; i < auth->model->output_length; i++) {
        features[i] = (int16_t)(auth->sums[i] / beats);
    }
    return auth->valid;
}

void hl_auth_add_visit(const hl_model *model, const int16_t *earlier, uint8_t visits,
                       int16_t *features) {
    HL_UNROLL(1)
    for (size_t i = 0; i < model->output_length; i++) {
        features[i] = hl_moving_average(earlier[i], features[i], visits + 1);
    }
}

int16_t hl_auth_score(const hl_model *model, const int16_t *first, const int16_t *second) {
    const size_t length = model->output_length;
    const hl_scale first_norm = hl_inverse_norm(first, length);
    const hl_scale second_norm = hl_inverse_norm(second, length);
    return hl_cosine(hl_dot(first, second, length), first_norm, second_norm);
}
