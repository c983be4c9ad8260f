#include "storage/kept_strips.h"

#include "storage/severity.h"
#include "util/fixed_point.h"

enum {
    PRIORITY_WORST,
    PRIORITY_UNDER_WAY,
    PRIORITY_PRESS,
    PRIORITY_LATEST,
    PRIORITY_SECOND_WORST, // each further place in its kind is one lower
};

// Kept strips may fill this many quarters of the log. The rest takes new strips, and the less of it
// there is, the more often the kept ones are copied.
#define QUARTERS_FOR_ALL 3
#define QUARTERS_WITH_NEXT_WORST 2
#define QUARTERS 4

// With the strips that are being written, they leave at least one part in this many free.
#define FREE_PART_MIN 8

static bool is_newer(const hl_kept_strip *strip, const hl_kept_strip *other) {
    return hl_elapsed(other->number, strip->number) > 0;
}

static bool is_latest(const hl_kept_strips *kept, const hl_kept_strip *strip) {
    for (size_t i = 0; i < kept->count; i++) {
        if (kept->strips[i].kind == strip->kind && is_newer(&kept->strips[i], strip)) {
            return false;
        }
    }
    return true;
}

// An episode under way has no final length yet, so it must not outrank another.
static bool is_under_way(const hl_kept_strips *kept, const hl_kept_strip *strip) {
    return strip->is_open && is_latest(kept, strip);
}

// How many of the strip's kind are worse, by the measure on which it ranks higher. Of two equal
// episodes the earlier is the worse, as in the diary's totals.
static int32_t count_worse(const hl_kept_strips *kept, const hl_kept_strip *strip) {
    int32_t longer = 0, more_extreme = 0;
    for (size_t i = 0; i < kept->count; i++) {
        const hl_kept_strip *other = &kept->strips[i];
        if (other->kind != strip->kind || is_under_way(kept, other)) {
            continue;
        }
        const bool is_earlier = is_newer(strip, other);
        longer += other->length > strip->length || (other->length == strip->length && is_earlier);
        more_extreme += hl_rate_is_worse(strip->kind, other->heart_rate, strip->heart_rate) ||
                        (other->heart_rate == strip->heart_rate && is_earlier);
    }
    const bool is_ranked_by_rate = hl_rate_is_worse(strip->kind, strip->heart_rate, 0);
    return is_ranked_by_rate ? hl_min(longer, more_extreme) : longer;
}

static uint8_t priority_of(const hl_kept_strips *kept, const hl_kept_strip *strip) {
    if (strip->kind == HL_BUTTON_KIND) {
        return PRIORITY_PRESS;
    }
    if (is_under_way(kept, strip)) {
        return PRIORITY_UNDER_WAY;
    }
    const int32_t worse = count_worse(kept, strip);
    if (worse == 0) {
        return PRIORITY_WORST;
    }
    return (uint8_t)(is_latest(kept, strip) ? PRIORITY_LATEST : PRIORITY_SECOND_WORST + worse - 1);
}

static bool comes_before(const hl_kept_strip *strip, const hl_kept_strip *other) {
    return strip->priority == other->priority ? is_newer(strip, other)
                                              : strip->priority < other->priority;
}

static void sort_by_priority(hl_kept_strips *kept) {
    for (size_t i = 0; i < kept->count; i++) {
        kept->strips[i].priority = priority_of(kept, &kept->strips[i]);
    }
    for (size_t i = 1; i < kept->count; i++) {
        const hl_kept_strip strip = kept->strips[i];
        size_t place = i;
        for (; place > 0 && comes_before(&strip, &kept->strips[place - 1]); place--) {
            kept->strips[place] = kept->strips[place - 1];
        }
        kept->strips[place] = strip;
    }
}

static void remove_lost(hl_kept_strips *kept) {
    size_t count = 0;
    for (size_t i = 0; i < kept->count; i++) {
        if (kept->strips[i].chunks > 0) {
            kept->strips[count++] = kept->strips[i];
        }
    }
    kept->count = count;
}

void hl_kept_strips_rank(hl_kept_strips *kept, uint32_t capacity) {
    remove_lost(kept);
    sort_by_priority(kept);
    kept->bytes = 0;
    size_t count = 0;
    for (; count < kept->count && count < HL_KEPT_STRIPS_MAX; count++) {
        const hl_kept_strip *strip = &kept->strips[count];
        const uint32_t quarters =
            strip->priority < PRIORITY_SECOND_WORST ? QUARTERS_FOR_ALL : QUARTERS_WITH_NEXT_WORST;
        if (kept->bytes + strip->bytes > capacity / QUARTERS * quarters) {
            break;
        }
        kept->bytes += strip->bytes;
    }
    kept->count = count;
}

void hl_kept_strips_make_room(hl_kept_strips *kept, uint32_t capacity, uint32_t bytes) {
    while (kept->count > 0 && kept->strips[kept->count - 1].priority != PRIORITY_WORST &&
           kept->bytes + bytes > capacity - capacity / FREE_PART_MIN) {
        kept->bytes -= kept->strips[--kept->count].bytes;
    }
}

void hl_kept_strips_add(hl_kept_strips *kept, const hl_kept_strip *strip, uint32_t capacity) {
    kept->strips[kept->count++] = *strip;
    hl_kept_strips_rank(kept, capacity);
}

bool hl_kept_strips_are_milder(const hl_kept_strips *kept, uint8_t kind, uint32_t length,
                               uint16_t heart_rate) {
    bool is_longest = true;
    bool is_most_extreme = hl_rate_is_worse(kind, heart_rate, 0);
    for (size_t i = 0; i < kept->count; i++) {
        const hl_kept_strip *strip = &kept->strips[i];
        if (strip->kind == kind) {
            is_longest &= length > strip->length;
            is_most_extreme &= hl_rate_is_worse(kind, heart_rate, strip->heart_rate);
        }
    }
    return is_longest || is_most_extreme;
}
