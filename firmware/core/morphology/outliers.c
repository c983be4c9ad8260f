#include "morphology/outliers.h"

#include "util/sort.h"
#include "util/vectors.h"

#define GAMMA_DENOMINATOR 4 // an hl_gamma counts quarters

static void distances_from_mean(const hl_beat_shape *shapes, size_t count, uint16_t *distances) {
    HL_WORD_ALIGNED int16_t mean[HL_SHAPE_LENGTH];
    const int16_t *rows[HL_OUTLIER_GROUP_MAX];
    rows[0] = shapes[0].samples; // outside the loop, or GCC warns that `rows` may be unset
    for (size_t beat = 1; beat < count; beat++) {
        rows[beat] = shapes[beat].samples;
    }
    hl_mean_of(rows, count, HL_SHAPE_LENGTH, mean);

    const hl_scale mean_norm = hl_inverse_norm(mean, HL_SHAPE_LENGTH);
    for (size_t beat = 0; beat < count; beat++) {
        const int16_t *samples = shapes[beat].samples;
        const hl_scale norm = hl_inverse_norm(samples, HL_SHAPE_LENGTH);
        const int16_t cosine = hl_cosine(hl_dot(samples, mean, HL_SHAPE_LENGTH), norm, mean_norm);
        distances[beat] = (uint16_t)(HL_Q14_ONE - cosine);
    }
}

static int32_t one_and_a_half(int32_t value) {
    return value * 3 / 2;
}

uint32_t hl_outliers_find(const hl_beat_shape *shapes, size_t count, uint8_t gamma,
                          uint16_t *distances) {
    distances_from_mean(shapes, count, distances);

    int16_t highest[HL_OUTLIER_GROUP_MAX] = {0};
    int16_t lowest[HL_OUTLIER_GROUP_MAX] = {0};
    uint32_t total_distance = 0;
    for (size_t beat = 0; beat < count; beat++) {
        highest[beat] = shapes[beat].highest;
        lowest[beat] = shapes[beat].lowest;
        total_distance += distances[beat];
    }
    const int32_t upper_limit = one_and_a_half(hl_median(highest, count));
    const int32_t lower_limit = one_and_a_half(hl_median(lowest, count));
    const uint32_t margin = gamma * hl_deviation(distances, count) / GAMMA_DENOMINATOR;
    const uint32_t distance_limit = total_distance / (uint32_t)count + margin;

    uint32_t outliers = 0;
    for (size_t beat = 0; beat < count; beat++) {
        if (highest[beat] > upper_limit || lowest[beat] < lower_limit ||
            distances[beat] > distance_limit) {
            outliers |= 1U << beat;
        }
    }
    return outliers;
}

static bool varies_by_half(int32_t value, int32_t total, size_t count) {
    return 2 * hl_abs(value * (int32_t)count - total) >= hl_abs(total);
}

uint32_t hl_outliers_find_by_variation(const hl_beat_shape *shapes, size_t count,
                                       uint16_t *distances) {
    distances_from_mean(shapes, count, distances);
    int32_t total_highest = 0;
    int32_t total_lowest = 0;
    int32_t total_distance = 0;
    HL_UNROLL(1)
    for (size_t beat = 0; beat < count; beat++) {
        total_highest += shapes[beat].highest;
        total_lowest += shapes[beat].lowest;
        total_distance += distances[beat];
    }
    uint32_t outliers = 0;
    HL_UNROLL(1)
    for (size_t beat = 0; beat < count; beat++) {
        if (varies_by_half(shapes[beat].highest, total_highest, count) ||
            varies_by_half(shapes[beat].lowest, total_lowest, count) ||
            distances[beat] * (int32_t)count > one_and_a_half(total_distance)) {
            outliers |= 1U << beat;
        }
    }
    return outliers;
}
