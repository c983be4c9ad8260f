#include "storage/packed_bin.h"

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>

// A bin is an array of 16-bit fields: rates, beat counts, times, and then more beat counts.
#define FIELD(name) (offsetof(hl_msg_trend_bin, name) / sizeof(uint16_t))
#define BIN_FIELDS (sizeof(hl_msg_trend_bin) / sizeof(uint16_t))

// The fixed form ends before the classes of the beats in noise.
#define FIXED_FIELDS FIELD(normal_in_noise)
#define COUNT_BITS 11U // also for a rate
#define TIME_BITS 9U

// The last bit says that the bin is in the variable form.
#define FORM_BIT (HL_PACKED_BIN_SIZE * CHAR_BIT - 1U)

// The orders of the exponential Golomb codes for N beats, which are many, and for the other
// classes.
#define NORMAL_ORDER 5U
#define ECTOPIC_ORDER 1U

#define USUAL_BIN_SECONDS 300U

_Static_assert(FIELD(seconds) * COUNT_BITS + (FIXED_FIELDS - FIELD(seconds)) * TIME_BITS <=
                   FORM_BIT,
               "the fixed form must always fit");

// Bits beyond the packed bin are counted but not written, and read as zeros.
static void put_bits(uint8_t *packed, uint32_t *at, uint32_t value, uint32_t bits) {
    for (uint32_t bit = 0; bit < bits; bit++, ++*at) {
        if (*at < FORM_BIT) {
            packed[*at / CHAR_BIT] |= (uint8_t)((value >> bit & 1U) << *at % CHAR_BIT);
        }
    }
}

static uint32_t get_bits(const uint8_t *packed, uint32_t *at, uint32_t bits) {
    uint32_t value = 0;
    for (uint32_t bit = 0; bit < bits; bit++, ++*at) {
        if (*at < FORM_BIT) {
            value |= ((uint32_t)packed[*at / CHAR_BIT] >> *at % CHAR_BIT & 1U) << bit;
        }
    }
    return value;
}

static bool is_time(size_t field) {
    return field >= FIELD(seconds) && field < FIXED_FIELDS;
}

static uint32_t fixed_bits(size_t field) {
    return is_time(field) ? TIME_BITS : COUNT_BITS;
}

static uint32_t saturated(uint32_t value, size_t field) {
    const uint32_t limit = (1U << fixed_bits(field)) - 1;
    return value < limit ? value : limit;
}

static uint32_t usual_time(size_t field) {
    return field == FIELD(seconds) ? USUAL_BIN_SECONDS : 0;
}

static uint32_t order_of_count(size_t field) {
    const bool is_normal = field == FIELD(normal) || field == FIELD(normal_in_noise);
    return is_normal ? NORMAL_ORDER : ECTOPIC_ORDER;
}

static void put_variable(uint8_t *packed, uint32_t *at, size_t field, uint32_t value) {
    if (field < FIELD(normal)) {
        put_bits(packed, at, value, COUNT_BITS);
    } else if (is_time(field)) {
        const bool is_usual = value == usual_time(field);
        put_bits(packed, at, !is_usual, 1);
        put_bits(packed, at, value, is_usual ? 0 : TIME_BITS);
    } else {
        uint32_t bits = order_of_count(field);
        for (; value >> bits != 0; value -= 1U << bits++) {
            put_bits(packed, at, 1, 1);
        }
        put_bits(packed, at, 0, 1);
        put_bits(packed, at, value, bits);
    }
}

static uint32_t get_variable(const uint8_t *packed, uint32_t *at, size_t field) {
    if (field < FIELD(normal)) {
        return get_bits(packed, at, COUNT_BITS);
    }
    if (is_time(field)) {
        return get_bits(packed, at, 1) ? get_bits(packed, at, TIME_BITS) : usual_time(field);
    }
    uint32_t bits = order_of_count(field);
    uint32_t base = 0;
    while (get_bits(packed, at, 1) && bits <= COUNT_BITS) {
        base += 1U << bits++;
    }
    return base + get_bits(packed, at, bits);
}

void hl_bin_pack(const hl_msg_trend_bin *bin, uint8_t packed[HL_PACKED_BIN_SIZE]) {
    uint16_t fields[BIN_FIELDS];
    memcpy(fields, bin, sizeof fields);
    memset(packed, 0, HL_PACKED_BIN_SIZE);
    uint32_t at = 0;
    for (size_t field = 0; field < BIN_FIELDS; field++) {
        put_variable(packed, &at, field, saturated(fields[field], field));
    }
    if (at <= FORM_BIT) {
        packed[FORM_BIT / CHAR_BIT] |= 1U << FORM_BIT % CHAR_BIT;
        return;
    }

    for (size_t field = FIXED_FIELDS; field < BIN_FIELDS; field++) {
        fields[FIELD(unclassified_in_noise)] += fields[field];
    }
    memset(packed, 0, HL_PACKED_BIN_SIZE);
    at = 0;
    for (size_t field = 0; field < FIXED_FIELDS; field++) {
        put_bits(packed, &at, saturated(fields[field], field), fixed_bits(field));
    }
}

void hl_bin_unpack(const uint8_t packed[HL_PACKED_BIN_SIZE], hl_msg_trend_bin *bin) {
    const bool is_variable = packed[FORM_BIT / CHAR_BIT] >> FORM_BIT % CHAR_BIT;
    uint16_t fields[BIN_FIELDS] = {0};
    uint32_t at = 0;
    for (size_t field = 0; field < (is_variable ? BIN_FIELDS : FIXED_FIELDS); field++) {
        fields[field] = (uint16_t)(is_variable ? get_variable(packed, &at, field)
                                               : get_bits(packed, &at, fixed_bits(field)));
    }
    memcpy(bin, fields, sizeof fields);
}
