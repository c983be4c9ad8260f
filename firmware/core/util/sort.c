#include "util/sort.h"

// Inserts `value` into the sorted range from `first` up to the free entry `slot`.
static inline void insert_sorted(int16_t *first, int16_t *slot, int32_t value) {
    // Swap a new minimum with the old one, so that the loop needs no bounds check.
    const int16_t lowest = *first;
    if (HL_UNLIKELY(value < lowest)) {
        *first = (int16_t)value;
        value = lowest;
    }
    HL_UNROLL(4)
    for (; slot[-1] > value; slot--) {
        slot[0] = slot[-1];
    }
    *slot = (int16_t)value;
}

HL_NOINLINE void hl_sort(const int16_t *values, size_t count, int16_t *sorted) {
    if (count > 0) {
        sorted[0] = values[0];
    }
    HL_UNROLL(1)
    for (size_t next = 1; next < count; next++) {
        insert_sorted(sorted, &sorted[next], values[next]);
    }
}

int16_t hl_median(const int16_t *values, size_t count) {
    int16_t sorted[HL_MEDIAN_MAX];
    sorted[0] = 0;
    hl_sort(values, count, sorted);
    return sorted[count / 2];
}

void hl_sorted_update(int16_t *sorted, size_t count, size_t limit, int16_t oldest, int16_t value) {
    int16_t *slot = &sorted[count];
    if (count == limit) {
        for (slot = sorted; *slot != oldest;) {
            slot++;
        }
        for (; slot != &sorted[count - 1] && slot[1] < value; slot++) {
            slot[0] = slot[1];
        }
    }
    for (; slot != sorted && slot[-1] > value; slot--) {
        slot[0] = slot[-1];
    }
    *slot = value;
}
