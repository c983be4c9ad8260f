// The checksum of models, frames and stored records.
#ifndef HL_CRC32_H
#define HL_CRC32_H

#include <stddef.h>
#include <stdint.h>

// The CRC-32 of `size` bytes, as zlib and Ethernet define it.
uint32_t hl_crc32(const void *data, size_t size);

#endif
