// Collects valid beats and averages their features.
//
// Beats wait in a pool, because an outlier shows only against its neighbours. The pool's valid
// beats are taken once there are enough of them or the pool is full.
#include <string.h>

#include "dsp/support_functions.h"
#include "fixed.h"
#include "heartlock.h"
#include "model_format.h"
#include "network.h"
#include "outliers.h"
#include "segments.h"

// With fewer beats than this, no beat can be told from the rest.
#define POOL_MIN 3

// The relative rules pass most of any group, even a group of noise bursts. So a valid beat must
// also lie this close to the mean beat.
#define DISTANCE_MAX (HL_Q14_ONE * 15 / 100)

void hl_auth_begin(hl_auth *auth, const hl_model *model, uint8_t beats) {
    memset(auth->arena, 0, sizeof auth->arena);
    memset(auth->sums, 0, sizeof auth->sums);
    auth->model = model;
    auth->pooled = 0;
    auth->valid = 0;
    auth->wanted = beats;
}

// A mask of the pool's valid beats.
static uint32_t find_valid(const hl_auth *auth) {
    if (auth->pooled < POOL_MIN) {
        return 0;
    }
    uint16_t distances[HL_AUTH_POOL];
    const uint8_t gamma = hl_model_header_of(auth->model)->gamma;
    const uint32_t outliers = hl_outliers_find(auth->shapes, auth->pooled, gamma, distances);
    uint32_t valid = 0;
    for (size_t i = 0; i < auth->pooled; i++) {
        if (distances[i] <= DISTANCE_MAX) {
            valid |= 1U << i;
        }
    }
    return valid & ~outliers;
}

static void empty_pool(hl_auth *auth, uint32_t valid) {
    for (size_t beat = 0; beat < auth->pooled && auth->valid < auth->wanted; beat++) {
        if (!(valid & (1U << beat))) {
            continue;
        }
        arm_copy_q15(auth->inputs[beat], auth->arena, HL_INPUTS_MAX);
        const int16_t *features = hl_network_run(auth->model, auth->arena);
        for (size_t i = 0; i < auth->model->output_length; i++) {
            auth->sums[i] += features[i];
        }
        auth->valid++;
    }
    auth->pooled = 0;
}

bool hl_auth_add_beat(hl_auth *auth, const hl_monitor *monitor) {
    const int32_t missing = auth->wanted - auth->valid;
    const hl_beat *beat = &monitor->recording.beat;
    if (missing == 0 || !beat->whole || beat->noisy) {
        return missing == 0;
    }
    int16_t *inputs = auth->inputs[auth->pooled];
    arm_fill_q15(0, inputs, HL_INPUTS_MAX);
    hl_segments_cut(auth->model, &monitor->recording.history, beat, inputs);
    auth->shapes[auth->pooled++] = beat->shape;

    const bool full = auth->pooled == HL_AUTH_POOL;
    if (full || auth->pooled >= missing) {
        const uint32_t valid = find_valid(auth);
        if (full || __builtin_popcount(valid) >= missing) {
            empty_pool(auth, valid);
        }
    }
    return auth->valid == auth->wanted;
}

uint8_t hl_auth_finish(hl_auth *auth, int16_t *features) {
    empty_pool(auth, find_valid(auth));
    const int32_t beats = hl_max(auth->valid, 1);
    for (size_t i = 0; i < auth->model->output_length; i++) {
        features[i] = (int16_t)(auth->sums[i] / beats);
    }
    return auth->valid;
}

int16_t hl_auth_score(const hl_model *model, const int16_t *first, const int16_t *second) {
    const size_t length = model->output_length;
    const hl_scale first_norm = hl_invsqrt((uint64_t)hl_dot(first, first, length));
    const hl_scale second_norm = hl_invsqrt((uint64_t)hl_dot(second, second, length));
    return hl_cosine(hl_dot(first, second, length), first_norm, second_norm);
}
