// Replaces the core's CRC with a constant, because a fuzzer would never guess a valid one.
#include "util/crc32.h"

uint32_t hl_crc32(const void *data, size_t size) {
    (void)data, (void)size;
    return 0;
}
