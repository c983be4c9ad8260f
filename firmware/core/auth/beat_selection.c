#include "auth/beat_selection.h"

#include "morphology/outliers.h"
#include "nn/model_format.h"
#include "util/sort.h"
#include "util/vectors.h"

// The outlier rules need at least this many beats to compare.
#define OUTLIER_POOL_MIN 3

// The relative rules pass most of any group, even a group of noise bursts. So a valid beat must
// also lie this close to the mean beat.
#define OUTLIER_DISTANCE_MAX (HL_Q14_ONE * 15 / 100)

// Beats agree if they lie within this cosine distance of one of them. Each further beat in the pool
// widens the tolerance by a step, so a clean signal passes at once, and a noisy one a little later.
#define AGREEMENT_STEP (HL_Q14_ONE * 3 / 100)
#define AGREEMENT_MAX (HL_Q14_ONE * 25 / 100)

static uint32_t pool_mask(const hl_beat_pool *pool) {
    return (1U << pool->count) - 1;
}

bool hl_beat_selection_admits(const hl_model *model, const hl_beat *beat) {
    // A premature beat is ectopic. In bigeminy such beats would agree with each other, so keep them
    // out.
    const bool is_early = beat->interval > 0 && 4 * beat->interval < 3 * beat->next_interval;
    const bool needs_agreement = hl_model_decision_of(model)->selection == HL_SELECTION_AGREEMENT;
    return beat->intact && !beat->noisy && !beat->in_tachyarrhythmia &&
           !(is_early && needs_agreement);
}

uint32_t hl_beat_selection_inliers(const hl_model *model, const hl_beat_shape *shapes,
                                   size_t count) {
    uint16_t distances[HL_OUTLIER_GROUP_MAX];
    const uint32_t outliers =
        hl_model_decision_of(model)->selection == HL_SELECTION_VARIATION
            ? hl_outliers_find_by_variation(shapes, count, distances)
            : hl_outliers_find(shapes, count, hl_model_header_of(model)->gamma, distances);
    uint32_t close = 0;
    for (size_t i = 0; i < count; i++) {
        close |= (uint32_t)(distances[i] <= OUTLIER_DISTANCE_MAX) << i;
    }
    return close & ~outliers;
}

static hl_beat_selection choose_without_outliers(const hl_model *model, const hl_beat_pool *pool,
                                                 size_t missing, bool is_last) {
    const bool must_choose = is_last || pool->count == HL_AUTH_POOL;
    if (pool->count < OUTLIER_POOL_MIN || (pool->count < missing && !must_choose)) {
        return (hl_beat_selection){0};
    }
    const uint32_t valid = hl_beat_selection_inliers(model, pool->shapes, pool->count);
    const bool is_enough = (size_t)__builtin_popcount(valid) >= missing;
    return must_choose || is_enough ? (hl_beat_selection){valid, pool_mask(pool)}
                                    : (hl_beat_selection){0};
}

static void update_pool_distances(hl_beat_pool *pool, size_t length) {
    hl_pool_distances *distances = &pool->distances;
    hl_scale *norms = distances->inverse_norms;
    for (size_t i = pool->measured; i < pool->count; i++) {
        const int16_t *beat = pool->inputs[i];
        norms[i] = hl_inverse_norm(beat, length);
        distances->between[i][i] = 0;
        for (size_t k = 0; k < i; k++) {
            const int16_t cosine =
                hl_cosine(hl_dot(beat, pool->inputs[k], length), norms[i], norms[k]);
            distances->between[i][k] = distances->between[k][i] =
                hl_saturate16(HL_Q14_ONE - cosine);
        }
    }
    pool->measured = pool->count;
}

static size_t count_below(const int16_t *values, size_t count, int32_t limit) {
    size_t below = 0;
    for (size_t i = 0; i < count; i++) {
        below += values[i] < limit;
    }
    return below;
}

// Selects the `size` beats with the smallest radius around one of them, if it is within
// `tolerance`.
static hl_beat_selection tightest_group(const hl_pool_distances *distances, size_t count,
                                        size_t size, int32_t tolerance) {
    const int16_t *from_centre = NULL;
    int32_t radius = tolerance + 1;
    for (size_t i = 0; i < count; i++) {
        if (count_below(distances->between[i], count, radius) >= size) {
            int16_t sorted[HL_AUTH_POOL];
            hl_sort(distances->between[i], count, sorted);
            radius = sorted[size - 1];
            from_centre = distances->between[i];
        }
    }
    hl_beat_selection selected = {0};
    for (size_t i = 0; from_centre != NULL && i < count; i++) {
        const bool is_valid = from_centre[i] <= radius && size > 0;
        size -= is_valid;
        selected.valid |= (uint32_t)is_valid << i;
        selected.consumed |= (uint32_t)(is_valid || from_centre[i] > AGREEMENT_MAX) << i;
    }
    return selected;
}

static hl_beat_selection choose_agreeing(const hl_model *model, hl_beat_pool *pool, size_t size,
                                         bool is_last) {
    if (pool->count < size && !is_last) {
        return (hl_beat_selection){0};
    }
    update_pool_distances(pool, hl_model_beat_length(model));
    if (is_last) {
        hl_beat_selection selected = {0};
        for (size = size < pool->count ? size : pool->count; size > 1 && !selected.valid; size--) {
            selected = tightest_group(&pool->distances, pool->count, size, AGREEMENT_MAX);
        }
        return selected;
    }
    const int32_t tolerance = AGREEMENT_STEP * (int32_t)(pool->count - size + 1);
    hl_beat_selection selected =
        tightest_group(&pool->distances, pool->count, size, hl_min(tolerance, AGREEMENT_MAX));
    if (selected.valid == 0 && pool->count == HL_AUTH_POOL) {
        selected.consumed = 1; // drop the oldest beat
    }
    return selected;
}

hl_beat_selection hl_beat_selection_choose(const hl_model *model, hl_beat_pool *pool,
                                           size_t missing, bool is_last) {
    const hl_model_decision *decision = hl_model_decision_of(model);
    const bool is_piece = hl_form_is_piece(hl_model_inputs(hl_model_header_of(model))->form);
    const size_t size = is_piece || missing > decision->group ? decision->group : missing;
    switch (decision->selection) {
    case HL_SELECTION_OUTLIER_RULES:
    case HL_SELECTION_VARIATION:
        return choose_without_outliers(model, pool, missing, is_last);
    case HL_SELECTION_AGREEMENT:
        return choose_agreeing(model, pool, size, is_last);
    default:
        return pool->count >= size || (is_last && !is_piece)
                   ? (hl_beat_selection){pool_mask(pool), pool_mask(pool)}
                   : (hl_beat_selection){0};
    }
}
