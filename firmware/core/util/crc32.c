#include "util/crc32.h"

#include <limits.h>
#include <string.h>

#include "util/compiler.h"
#include "util/tables.h"

static inline uint32_t shift_out_byte(uint32_t crc) {
    return hl_crc32_table[(uint8_t)crc] ^ (crc >> CHAR_BIT);
}

uint32_t hl_crc32(const void *data, size_t size) {
    const uint8_t *bytes = data;
    uint32_t crc = UINT32_MAX;
    HL_UNROLL(4)
    for (; size >= sizeof(uint32_t); size -= sizeof(uint32_t), bytes += sizeof(uint32_t)) {
        uint32_t word; // little-endian, as the formats are
        memcpy(&word, bytes, sizeof word);
        crc = shift_out_byte(shift_out_byte(shift_out_byte(shift_out_byte(crc ^ word))));
    }
    HL_UNROLL(1)
    for (; size > 0; size--) {
        crc = shift_out_byte(crc ^ *bytes++);
    }
    return ~crc;
}
