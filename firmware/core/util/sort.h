// Sorting, medians, and sliding windows over a series.
#ifndef HL_SORT_H
#define HL_SORT_H

#include "util/fixed_point.h"

#define HL_MEDIAN_MAX 32 // the most values that hl_median() takes

// Sorts `count` values in ascending order, by insertion. `sorted` may be `values`.
void hl_sort(const int16_t *values, size_t count, int16_t *sorted);

// The upper median of up to HL_MEDIAN_MAX values, or 0 of none.
int16_t hl_median(const int16_t *values, size_t count);

// Inserts `value` into a sorted window that has `count` of its `limit` entries filled. A full
// window first drops `oldest`, which must be in it.
void hl_sorted_update(int16_t *sorted, size_t count, size_t limit, int16_t oldest, int16_t value);

// Shifts `count` values up by one, dropping the last, and puts `value` first.
static inline void hl_push_front(int16_t *values, size_t count, int16_t value) {
    HL_UNROLL(16)
    for (size_t i = 0; i < count; i++) {
        const int16_t displaced = values[i];
        values[i] = value;
        value = displaced;
    }
}

#endif
