// Sorting, and keeping the latest values of a series by age or by size.
#ifndef HL_SORT_H
#define HL_SORT_H

#include "util/fixed_point.h"

#define HL_MEDIAN_MAX 32

// Into rising order. `sorted` may be `values`.
void hl_sort(const int16_t *values, size_t count, int16_t *sorted);

// The upper median of up to HL_MEDIAN_MAX values, or 0 of none.
int16_t hl_median(const int16_t *values, size_t count);

// Keeps the latest values of a series in order, up to `limit` of them. `count` are there already;
// if that is all, `value` takes the place of `oldest`.
void hl_sorted_update(int16_t *sorted, size_t count, size_t limit, int16_t oldest, int16_t value);

// Puts `value` first, and drops the last of `count`.
static inline void hl_push_front(int16_t *values, size_t count, int16_t value) {
    HL_UNROLL(16)
    for (size_t i = 0; i < count; i++) {
        const int16_t displaced = values[i];
        values[i] = value;
        value = displaced;
    }
}

#endif
