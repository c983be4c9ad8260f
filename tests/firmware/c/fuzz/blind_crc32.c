// Takes the place of the core's CRC, which no fuzzer would ever get past.
#include "util/crc32.h"

uint32_t hl_crc32(const void *data, size_t size) {
    (void)data, (void)size;
    return 0;
}
