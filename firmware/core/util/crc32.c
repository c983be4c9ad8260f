#include "util/crc32.h"

#include <limits.h>

#include "util/tables.h"

uint32_t hl_crc32(const void *data, size_t size) {
    const uint8_t *bytes = data;
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < size; i++) {
        crc = hl_crc32_table[(uint8_t)(crc ^ bytes[i])] ^ (crc >> CHAR_BIT);
    }
    return ~crc;
}
