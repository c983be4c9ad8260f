#include "util/sort.h"

// Moves `value` down from `place`, to no lower than `first`.
static inline void sink(int16_t *first, int16_t *place, int32_t value) {
    // A new lowest value trades places with the old one, so that the walk stops by itself.
    const int16_t lowest = *first;
    if (HL_UNLIKELY(value < lowest)) {
        *first = (int16_t)value;
        value = lowest;
    }
    HL_UNROLL(4)
    for (; place[-1] > value; place--) {
        place[0] = place[-1];
    }
    *place = (int16_t)value;
}

HL_NOINLINE void hl_sort(const int16_t *values, size_t count, int16_t *sorted) {
    if (count > 0) {
        sorted[0] = values[0];
    }
    HL_UNROLL(1)
    for (size_t next = 1; next < count; next++) {
        sink(sorted, &sorted[next], values[next]);
    }
}

int16_t hl_median(const int16_t *values, size_t count) {
    int16_t sorted[HL_MEDIAN_MAX];
    sorted[0] = 0;
    hl_sort(values, count, sorted);
    return sorted[count / 2];
}

void hl_sorted_update(int16_t *sorted, size_t count, size_t limit, int16_t oldest, int16_t value) {
    int16_t *place = &sorted[count];
    if (count == limit) {
        for (place = sorted; *place != oldest;) {
            place++;
        }
        for (; place != &sorted[count - 1] && place[1] < value; place++) {
            place[0] = place[1];
        }
    }
    for (; place != sorted && place[-1] > value; place--) {
        place[0] = place[-1];
    }
    *place = value;
}
